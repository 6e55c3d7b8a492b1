"""Cell values as people type them. Each parser raises a ValueError that is fit to show."""

import re
from unicodedata import normalize

from doseline.protocol.base import Attribution
from doseline.terms import GRADES
from doseline.wording import listed

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n", ".", "-", "--", "–", "—"}
_YES = {"yes", "y", "true", "t", "1", "1.0"}
_NO = {"no", "n", "false", "f", "0", "0.0"}
_ATTRIBUTIONS: dict[str, Attribution | None] = {
    **{attribution.value: attribution for attribution in Attribution},
    "not": Attribution.UNRELATED,
    "possibly": Attribution.POSSIBLE,
    "probably": Attribution.PROBABLE,
    "definitely": Attribution.DEFINITE,
    "unknown": None,
}


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def whole_number(text: str) -> int | None:
    """`3`, or `3.0` or `3E+00` as a spreadsheet writes it. `3.000` may mean three thousand, so it is not read."""
    plain = normalize("NFKC", text).strip()
    if re.fullmatch(r"[0-9](\.[0-9]+)?[eE]\+0?[0-8]", plain):
        return int(float(plain)) if float(plain).is_integer() else None
    found = re.fullmatch(r"\+?([0-9]{1,9})(?:[.,]00?)?", plain)
    return int(found[1]) if found else None


def parse_count(text: str) -> int:
    if (number := whole_number(text)) is None:
        raise ValueError(f"'{text}' is not a whole number.")
    return number


def parse_grade(text: str) -> int:
    grade = whole_number(re.sub(r"^(?:grade|gr\.?|g)[ -]?", "", text.casefold()))
    if grade is None or grade not in GRADES:
        raise ValueError(f"'{text}' is not a grade. Grades are whole numbers from 1 to 5.")
    return grade


def parse_yes_no(text: str) -> bool:
    if text.casefold() not in _YES | _NO:
        raise ValueError(f"'{text}' is neither yes nor no.")
    return text.casefold() in _YES


def parse_attribution(text: str) -> Attribution | None:
    word = re.sub(r"[ _-]related$", "", text.casefold())
    if word not in _ATTRIBUTIONS:
        raise ValueError(f"'{text}' is not an attribution. Use {listed(Attribution, 'or')}, or leave it empty.")
    return _ATTRIBUTIONS[word]
