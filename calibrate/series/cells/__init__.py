"""What one cell says: a number, a year, a place or a heading."""

import re
import unicodedata

_SUPERSCRIPTS = re.compile(
    "[\u00aa\u00b2\u00b3\u00b9\u00ba\u02b0-\u02b8\u1d2c-\u1d6a\u2070-\u207f]"
)
_POWER = re.compile(r"((?:per|setiap|[/x×]) ?10)([²³⁴⁵⁶])", re.I)
_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=TB)(?=[A-Z][a-z])|_")
_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"\u2019": "'"}
)


def text(cell: object) -> str:
    """The cell as trimmed text, with typographic forms made plain."""
    typed = "" if cell is None else str(cell)
    if isinstance(cell, float):  # A workbook holds its whole numbers so.
        return typed.removesuffix(".0")
    if not typed.isascii():
        # Footnote marks go first, or normalising would turn them into digits of the number.
        typed = _POWER.sub(lambda power: f"{power[1]}^{unicodedata.digit(power[2])}", typed)
        typed = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub("*", typed)).translate(_PLAIN)
    return typed.strip()


def spaced(heading: str) -> str:
    """In lower case, with the words of camelCase and snake_case apart."""
    return _CAPITAL.sub(" ", heading).lower()


def slug(cell: object) -> str:
    """The cell without case, accents or punctuation, for comparing names."""
    letters = text(cell).casefold()
    if not letters.isascii():
        apart = unicodedata.normalize("NFKD", letters)
        letters = "".join(letter for letter in apart if not unicodedata.combining(letter))
    return "_".join(re.findall(r"[^\W_]+", letters))


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())
