"""The one place where bytes become text."""

import codecs

from ossp_engine.model.problems import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, *, fallback: str | None = None) -> str:
    """The text, its lines ending in a line feed. Bytes that are not Unicode are read as `fallback`, or refused."""
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback is None:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(f"Line {line} is not {encoding.upper()} text: save the file as UTF-8.") from None
        text = data.decode(fallback, "replace")
    # DOS programs end a file with Ctrl+Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("This is not a text file.")
    if not text or text.isspace():
        raise InputError("The file is empty.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each Latin character.
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if abs(even - odd) > len(data[:200]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
