"""Tells which legacy code page a text is in, by which of them makes words of one language out of it."""

import re
from itertools import pairwise

from ossp_engine.files.options import QuestionError

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "cp850": "Western European, DOS",
    "mac_roman": "Western European, Mac",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "iso8859-2": "Central European, ISO",
}

_WESTERN = ("äöüßé", "àâçéèêëîïôùûœ", "áéíóúñü", "àèéìòù", "ãõáâàçéêíóôú", "åäöé", "æøåé")
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşü\u0307",),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_SIGNS = "\xa0€°×–—’‘“”„«»µ²³§½¼¾·…øØ№"
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_CYRILLIC = re.compile(r"[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+")
_SAMPLE = 200_000


def likely_code_page(data: bytes, fault: str) -> tuple[str, str]:
    """The code page, and a word to check it by. Asks unless one reading stands out."""
    found = [word for word in _WORD.findall(data[:_SAMPLE]) if not word.isascii()]
    words = list(dict.fromkeys(word[:60] for word in found))[:200] or [bytes([max(data)])]
    shares = {page: _share_of_words(words, page) for page in (*_ALPHABETS, "cp1251")}
    best = max(shares, key=lambda page: shares[page])
    # Damaged UTF-8 would pass for a code page, with every sound accent spoilt.
    is_mixed = any(len(word) > 3 and word.decode("utf-8", "ignore").encode() == word for word in words)
    if shares[best] < 0.7 or is_mixed:
        raise QuestionError(
            f"{fault} Which encoding is the file in?",
            "encoding",
            f"Name it with --encoding, such as {', '.join(list(CODE_PAGES)[:8])}, or save the file as UTF-8.",
        )
    return best, max(words, key=len).decode(best, "replace")


def _share_of_words(words: list[bytes], page: str) -> float:
    texts = [word.decode(page, "replace").strip(_SIGNS) for word in words]
    if page == "cp1251":
        fitting = [text for text in texts if _CYRILLIC.fullmatch(text)]
        # Greek, Hebrew and Chinese also turn into Cyrillic letters, but with the wrong share of vowels.
        letters = "".join(fitting).lower()
        is_speakable = len(letters) > 3 and sum(map(letters.count, "аеиоуыяі")) > 0.3 * len(letters)
        return len(fitting) / len(texts) if is_speakable else 0
    shares = [sum(_is_word(text, alphabet) for text in texts) / len(texts) for alphabet in _ALPHABETS[page]]
    # An order book may well hold names from several Western countries.
    mixed = sum(any(_is_word(text, alphabet) for alphabet in _WESTERN) for text in texts) / len(texts)
    return max(*shares, 0.9 * mixed if page == "cp1252" else 0)


def _is_word(text: str, alphabet: str) -> bool:
    if re.fullmatch(r"[Nn]?[ºª]", text):
        return True
    accented = [char for char in text.lower() if not char.isascii() and char not in "\xa0’–—×°"]
    has_stray_capital = any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text))
    return set(accented) <= set(alphabet) and len(accented) <= 1 + len(text) / 2 and not has_stray_capital
