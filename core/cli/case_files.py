"""Reading the JSON file that describes a case."""

import json
from pathlib import Path
from typing import Any

from core.common.errors import InputError
from core.importing.source import read_bytes


def _no_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError("This key is given twice. Remove one.", key)
        entries[key] = value
    return entries


def read_case(path: Path) -> dict[str, Any]:
    content = read_bytes(path)
    try:
        try:
            return json.loads(content, object_pairs_hook=_no_repeated_keys)
        except UnicodeDecodeError:
            return json.loads(content.decode("cp1252", "replace"), object_pairs_hook=_no_repeated_keys)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name} is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}. "
            "Correct it there."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path.name} is not a case file. Give one JSON object with the case's keys.") from None
