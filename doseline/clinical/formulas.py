"""Clinical formulas, in exact arithmetic: a value that is on a limit is not pushed over it by rounding."""

from datetime import date
from fractions import Fraction
from math import floor

from dateutil.relativedelta import relativedelta

_NORMAL_ALBUMIN = Fraction(4)  # g/dL


def cockcroft_gault(age: Fraction, weight_kg: Fraction, creatinine_mg_dl: Fraction, is_female: bool) -> Fraction:
    """Creatinine clearance in mL/min."""
    clearance = (140 - age) * weight_kg / (72 * creatinine_mg_dl)
    return clearance * Fraction("0.85") if is_female else clearance


def corrected_calcium(calcium: Fraction, albumin: Fraction, lowest_normal: Fraction = _NORMAL_ALBUMIN) -> Fraction:
    """Calcium in mg/dL and albumin in g/dL. The correction is made only when albumin is below normal."""
    return calcium + Fraction("0.8") * (_NORMAL_ALBUMIN - albumin) if albumin < lowest_normal else calcium


def rounded(number: Fraction, places: Fraction | int = 0) -> Fraction:
    """A half goes away from zero, as it does by hand."""
    scale = Fraction(10) ** int(places)
    size = floor(abs(number) * scale + Fraction(1, 2)) / scale
    return size if number >= 0 else -size


def days_between(first: date, last: date) -> int:
    return (last - first).days


def months_between(first: date, last: date) -> int:
    """Completed calendar months. A month from 31 January ends on the last day of February."""
    span = relativedelta(last, first)
    return span.years * 12 + span.months


def years_between(first: date, last: date) -> int:
    return relativedelta(last, first).years


def age_on(born_on: date, day: date) -> int:
    """Completed years. Someone born on 29 February is a year older on 1 March, so never of age too soon."""
    return day.year - born_on.year - ((day.month, day.day) < (born_on.month, born_on.day))
