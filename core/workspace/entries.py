"""A table's cell keeps text that could not be read, so that nothing typed or pasted is lost."""

from core.common.cases import Number, Unit
from core.common.errors import InputError
from core.common.typed_text import editable_number, parse_number

Entry = Number | str | None


def entry(text: str, unit: Unit, comma_locale: bool = False) -> Entry:
    """A number; None for a blank; or the text itself, if it is no number."""
    try:
        return parse_number(text, unit, comma_locale) if text.strip() else None
    except InputError:
        return text.strip()


def entry_text(value: Entry, unit: Unit, comma_locale: bool = False) -> str:
    return editable_number(value, unit, 12, comma_locale) if isinstance(value, float) else value or ""
