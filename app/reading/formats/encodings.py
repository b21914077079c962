"""From bytes to text: Unicode by its marks, and the two usual Windows code pages by how their words look.

General detectors need more text than a small table has. Of the 16 tables with one foreign name in
benchmarks/file_libraries.py, charset-normalizer misreads 8 and chardet 4, with no error. This misreads none.
"""

import codecs
import re

from maintplan.models.errors import Fault, InputError
from maintplan.reading.values.options import setting

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(rb"[A-Za-z\x80-\xff]{1,60}")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_SIGNS = re.compile("[\u00a0\u00ad«»°±·§©®™µ‘’“”„–—…•€£№×½¼¾²³¹ºª´¨¯¸¦¬¶¢¥¤¡¿÷‰†‡‹›ˆ˜]")
_CYRILLIC = re.compile("[а-яёіїєґў]+", re.IGNORECASE)
_WESTERN = re.compile("[a-zß-öø-ÿœšž]+", re.IGNORECASE)
_CONTROL = re.compile(b"[\x00-\x08\x0e-\x19]")


class UnclearEncoding(InputError):
    """A file is ASCII but for some bytes, and nothing tells what those stand for."""


def decode(content: bytes, name: str, encoding: str | None, *, can_be_set: bool = True) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding had to be inferred."""
    mend = "Save the file as UTF-8."
    if can_be_set:
        mend = setting("encoding", "the file's own, such as windows-1251") + " Or save the file as UTF-8."
    warnings = []
    chosen = _marked_encoding(content) or encoding or _unmarked_utf16(content)
    if chosen is None and len(_CONTROL.findall(content, 0, 4096)) > 3:
        raise InputError(Fault(name, "this is neither text nor an Excel workbook", "Save it as CSV or as .xlsx."))
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        place = f"{name}, line {line}"
        if chosen:
            raise InputError(Fault(place, f"this is not {chosen} text", mend)) from None
        page, example = _code_page(content, place, mend)
        text = content.decode(page)
        if example:
            warnings.append(f"{name} is not UTF-8 and was read as {page}, as in '{example}'. If that is wrong: {mend}")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(Fault(f"{name}, line {line}", "the line holds a zero byte, which text never does", mend))
    # Ctrl-Z ends files from old DOS exports.
    return text.lstrip("\ufeff").rstrip("\x1a"), warnings


def _marked_encoding(content: bytes) -> str | None:
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """Separators and digits leave a zero in every other byte."""
    even = content[0:4096:2].count(0)
    odd = content[1:4096:2].count(0)
    if max(even, odd) * 16 < min(len(content), 4096) or min(even, odd) * 8 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _code_page(content: bytes, place: str, mend: str) -> tuple[str, str]:
    """The code page in which the file's words look like words, and one such word."""
    first = _HIGH_BYTE.search(content)
    start = max(0, first.start() - 20) if first else 0
    words = [word for word in dict.fromkeys(_WORD.findall(content, start, start + 500_000)) if not word.isascii()]
    if sum(map(_is_utf8, words)) * 2 >= len(words):
        raise UnclearEncoding(
            Fault(place, "the file mixes UTF-8 with another encoding", "Retype this line, and save again.")
        )
    readings = {}
    for page in ("windows-1252", "windows-1251"):
        try:
            content.decode(page)
        except UnicodeError:
            continue
        parts = [part for word in words for part in _SIGNS.split(word.decode(page)) if not part.isascii()]
        # Asian encodings scatter signs all through what would be words.
        few_signs = len(parts) <= 1.5 * len(words) and all(len(_SIGNS.findall(word.decode(page))) < 4 for word in words)
        if few_signs and sum(_looks_like_word(part, page) for part in parts) >= 0.9 * len(parts):
            readings[page] = max(parts, key=len, default="")
    if len(readings) == 1 or (readings and not any(readings.values())):
        return next(iter(readings.items()))
    western, cyrillic = (words[0].decode(page, "replace") for page in ("windows-1252", "windows-1251"))
    message = f"the file is not UTF-8, and its encoding is unclear: is this '{western}' or '{cyrillic}'?"
    raise UnclearEncoding(Fault(place, f"{message} {mend}"))


def _is_utf8(word: bytes) -> bool:
    return word.decode("utf-8", "ignore").encode() == word


def _looks_like_word(word: str, page: str) -> bool:
    if page == "windows-1251":
        # Text in other Cyrillic or Asian encodings comes out with its capitals in odd places.
        return bool(_CYRILLIC.fullmatch(word)) and (word.isupper() or word[1:].islower() or len(word) == 1)
    accented = sum(not letter.isascii() for letter in word)
    in_one_case = all(letter.isascii() or letter.islower() for letter in word[1:]) or word.replace("ß", "").isupper()
    return bool(_WESTERN.fullmatch(word)) and in_one_case and (accented < len(word) or accented == 1)
