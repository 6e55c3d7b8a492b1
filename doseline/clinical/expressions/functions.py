"""The types of values, and the functions that need every argument. `answered`, `if` and `tnm_in` do not."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

from doseline.clinical import formulas


class Kind(Enum):
    NUMBER = "a number"
    YES_NO = "yes or no"
    TEXT = "text"
    DATE = "a date"


@dataclass(frozen=True)
class Function:
    """It gives a number. The last `optional` parameters can be left out; the last can repeat if `repeats`."""

    apply: Callable[..., Fraction | int]
    parameters: dict[str, Kind]
    optional: int = 0
    repeats: bool = False


def _numbers(*names: str) -> dict[str, Kind]:
    return dict.fromkeys(names, Kind.NUMBER)


_DATES = {"first": Kind.DATE, "last": Kind.DATE}

FUNCTIONS = {
    "min": Function(min, _numbers("a", "b"), repeats=True),
    "max": Function(max, _numbers("a", "b"), repeats=True),
    "abs": Function(abs, _numbers("number")),
    "round": Function(formulas.rounded, _numbers("number", "places"), optional=1),
    "days_between": Function(formulas.days_between, _DATES),
    "months_between": Function(formulas.months_between, _DATES),
    "years_between": Function(formulas.years_between, _DATES),
    "cockcroft_gault": Function(
        formulas.cockcroft_gault, _numbers("age", "weight_kg", "creatinine_mg_dl") | {"is_female": Kind.YES_NO}
    ),
    "corrected_calcium": Function(
        formulas.corrected_calcium, _numbers("calcium", "albumin", "lowest_normal_albumin"), optional=1
    ),
}
