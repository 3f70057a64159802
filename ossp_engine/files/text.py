"""The one place where bytes become text."""

import codecs

from ossp_engine.files.code_pages import CODE_PAGES, likely_code_page
from ossp_engine.files.options import QuestionError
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
    return _tidied(text)


def decode_table(data: bytes, encoding: str | None) -> tuple[str, str, tuple[str, ...]]:
    """The text, its encoding, and a notice if that is a code page which the reader had to pick."""
    chosen = encoding or _unicode_encoding(data)
    try:
        return _tidied(data.decode(chosen)), chosen, ()
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}; try utf-8, {', '.join(CODE_PAGES)}.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        fault = f"Line {line} is not {chosen.upper()} text."
    if encoding or chosen != "utf-8" or data.startswith(codecs.BOM_UTF8):
        raise QuestionError(fault, "encoding", "Name the file's encoding with --encoding.")
    _tidied(data.decode("latin-1"))  # a binary file has no code page to ask for
    chosen, sample = likely_code_page(data, fault)
    notice = f"The file is not Unicode and is read as {CODE_PAGES[chosen]} ({chosen}): check names such as “{sample}”."
    return _tidied(data.decode(chosen, "replace")), chosen, (notice,)


def _tidied(text: str) -> str:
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
