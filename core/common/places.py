"""A warning that knows where it can be acted on."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """A topic of the window, with a field (the end of its path) or a view, and perhaps an issuer's key."""

    topic: str
    field: tuple[str, ...] = ()
    view: str = ""
    issuer: int | None = None


class Placed(str):
    """Plain text to everything but the window, which adds a link."""

    place: Place


def at(text: str, topic: str, *field: str, view: str = "", issuer: int | None = None) -> str:
    placed = Placed(text)
    placed.place = Place(topic, field, view, issuer)
    return placed


def all_at(texts: Iterable[str], topic: str, *field: str, view: str = "") -> list[str]:
    """Those that have a place keep it."""
    return [text if isinstance(text, Placed) else at(text, topic, *field, view=view) for text in texts]
