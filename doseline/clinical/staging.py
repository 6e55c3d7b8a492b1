"""Allowed TNM combinations, written as in `T3-4 any N M0` or `T2 N2-3 M0`."""

import re

AXES = "TNM"
_CATEGORY = r"[0-4](?:[a-d][1-3]?|mi)?|is|x"
_COMBINATION = re.compile(r"\s*".join(rf"(?:any\s+{axis}|{axis}([0-4][-–][0-4]|{_CATEGORY}))" for axis in AXES), re.I)


def parse_combination(text: str) -> tuple[str, ...]:
    """What it allows of T, N and M: a category, a range, or the empty text for any."""
    if not (found := _COMBINATION.fullmatch(text.strip())):
        raise ValueError(f"'{text}' is not a TNM combination. Write it like 'T2 N2-3 M0' or 'T3-4 any N M0'.")
    return tuple(part.lower().replace("–", "-") for part in found.groups(""))


def category_of(axis: str, choice: str) -> str:
    """`4a` of `T4a`, `cT4a` or `4a`."""
    if not (found := re.fullmatch(rf"(?:y?[cp]?{axis})?({_CATEGORY})", choice, re.I)):
        raise ValueError(f"tnm_in takes T, N and M in that order, and '{choice}' is not a category of {axis}.")
    return found[1].lower()


def allows(allowed: str, category: str) -> bool:
    """A subcategory belongs to its category: `4` and `3-4` both allow `4a`."""
    if "-" in allowed:
        return allowed[0] <= category[0] <= allowed[2]
    return category.startswith(allowed)
