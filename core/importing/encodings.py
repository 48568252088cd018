"""The character set of a text file."""

import codecs
import re

from core.importing.vocabulary import item_spelled, says, words

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp950", "cp949"]
_KNOWN_BY_WORDS = ("cp1252", "cp1254", "cp1250", "cp1251", "gb18030", "cp932", "cp950", "cp949", "cp866", "koi8-r")
_TURKISH = "çÇğĞıİöÖşŞüÜâî\u00a0".encode("cp1254")
_GROUPS = ("date", "period_end", "issuer", "issuer_code", "item", "millions", "thousands", "ten_thousands")


def _known_cells(text: str) -> int:
    cells = dict.fromkeys(cell for cell in re.split(r'[,;\t|\n"(（]', text) if not cell.isascii())
    # A word counts only with its accents: "Tarih" is a date in any code page, whatever stands beside it.
    accented = (" ".join(word for word in cell.split() if not word.isascii()) for cell in cells)
    return sum(
        bool(item_spelled(words(cell))) + any(says(own, group) for group in _GROUPS)
        for cell, own in zip(list(cells)[:150], accented, strict=False)
    )


def _by_vocabulary(lines: bytes) -> str | None:
    """A few words are too little for a detector, but in the right code page they are words that we know."""
    scores = {}
    for encoding in _KNOWN_BY_WORDS:
        try:
            scores[encoding] = _known_cells(lines.decode(encoding))
        except UnicodeDecodeError:
            continue
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > scores.get("cp1252", 0) else None


def _legacy_encoding(content: bytes) -> str:
    """Western text has lone accented letters; other scripts have runs of high bytes, which a detector can judge."""
    marked = [line for line in content[:400_000].splitlines() if not line.isascii()]
    lines = b"\n".join(marked)
    if known := _by_vocabulary(b"\n".join(marked[:200])):
        return known
    # Turkish has the dotless i, and s and g with marks, where Icelandic has letters that come with others.
    if re.search(rb"[a-z][\xf0\xfd\xfe]|[\xdd\xde][A-Za-z]", lines) and not re.search(
        rb"[^\x00-\x7f" + _TURKISH + b"]", lines
    ):
        return "cp1254"
    if re.search(rb"[\x80-\xff]{3}|[\x80-\xff][\x40-\x7e][\x80-\xff][\x40-\xff][\x80-\xff]", lines):
        import charset_normalizer

        runs = b" ".join(re.findall(rb"[\x40-\x7e ]{0,40}[\x80-\xff][\x40-\xff ]*", lines))
        if match := charset_normalizer.from_bytes(runs, cp_isolation=[*_OTHER_SCRIPTS, "cp1252", "cp1250"]).best():
            return match.encoding
    if re.search(rb"[a-z][\x87-\x89\x8d-\x90\x9f][a-z]|[A-Z][\x8a\x8e\x9f][a-z]|\d\xca\d{3}", lines):
        return "mac_roman"
    return "cp1252"


def detect_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), 2**22):
            decoder.decode(content[start : start + 2**22])
    except UnicodeDecodeError:
        return _legacy_encoding(content)
    return "utf-8"
