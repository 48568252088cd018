"""The labels under which each item appears, from a file for each language in resources/vocabulary."""

import re
import tomllib
from functools import cache
from pathlib import Path

import resources

_FOLDER = Path(resources.__file__).parent / "vocabulary"


@cache
def spellings() -> dict[str, list[tuple[int, str]]]:
    """For each item, its patterns with their place in their own language's list. English comes first."""
    found: dict[str, list[tuple[int, str]]] = {}
    for path in sorted(_FOLDER.glob("*.toml"), key=lambda path: (path.stem != "en", path.stem)):
        for item, patterns in tomllib.loads(path.read_text(encoding="utf-8")).items():
            found.setdefault(item, []).extend(enumerate(patterns))
    return found


@cache
def pattern_of(item: str) -> str:
    return "|".join(pattern for _, pattern in spellings()[item])


@cache
def _compiled(item: str) -> re.Pattern[str]:
    return re.compile(pattern_of(item))


def item_spelled(text: str) -> tuple[str, int] | None:
    """The item that the whole text names, and how far down its list that spelling is."""
    for item, patterns in spellings().items():
        if _compiled(item).fullmatch(text):
            return item, min(place for place, pattern in patterns if re.fullmatch(pattern, text))
    return None
