"""Which doses, times and days are possible."""

import re
from datetime import date
from decimal import Decimal

from apps.common.refusals import Refused
from apps.patients.models import Patient
from apps.patients.policies import check_within_participation
from doseline.clinical.radiotherapy_plans import parse_amount
from doseline.dates import show_date
from doseline.protocol.radiotherapy import figure

_LARGEST_FRACTION = Decimal(40)


def fraction_dose(typed: str) -> str:
    try:
        dose = parse_amount(typed, "Gy", _LARGEST_FRACTION)
    except ValueError as error:
        raise Refused(str(error), "dose") from None
    if not dose:
        raise Refused("The dose of a fraction must be above 0 Gy.", "dose")
    return figure(dose)


def time_of_day(typed: str) -> str:
    if not typed.strip():
        return ""
    if not (found := re.fullmatch(r"([01]?[0-9]|2[0-3])[:.]?([0-5][0-9])", typed.strip())):
        raise Refused(f"'{typed.strip()}' is not a time. Use the 24-hour clock, like 14:30.", "time")
    return f"{int(found[1]):02}:{found[2]}"


def check_within_treatment(patient: Patient, day: date, field: str) -> None:
    check_within_participation(patient, day, field)
    if (treatment := patient.treatments.first()) is None:
        raise Refused("Record the start of treatment first, on the patient's overview.")
    if day < treatment.started_on:
        raise Refused(f"{show_date(day)} is before treatment began, on {show_date(treatment.started_on)}.", field)
    if treatment.ended_on and day > treatment.ended_on:
        raise Refused(f"{show_date(day)} is after treatment ended, on {show_date(treatment.ended_on)}.", field)


def check_span(patient: Patient, first_day: date, last_day: date | None) -> None:
    check_within_treatment(patient, first_day, "first_day")
    if last_day and last_day != first_day:
        if last_day < first_day:
            raise Refused(f"The last day cannot be before the first, {show_date(first_day)}.", "last_day")
        check_within_treatment(patient, last_day, "last_day")
