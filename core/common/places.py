"""A warning calls for action, and knows where that can be taken. A note does not."""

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


class Note(str):
    """Among a result's warnings, one that is merely true of the method. Pages show it apart from the others."""


def at(text: str, topic: str, *field: str, view: str = "", issuer: int | None = None) -> str:
    placed = Placed(text)
    placed.place = Place(topic, field, view, issuer)
    return placed


def all_at(texts: Iterable[str], topic: str, *field: str, view: str = "") -> list[str]:
    """Those that have a place keep it."""
    return [text if isinstance(text, Placed | Note) else at(text, topic, *field, view=view) for text in texts]
