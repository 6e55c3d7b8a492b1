"""Answers for the demo's forms. The calendar's part enters the scheduled ones; the others are entered here."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from random import Random

from apps.crf.services import record_entry
from apps.demo.patients import ENROLMENT, STORIES, TREATMENT_DAYS, Story
from apps.demo.stage import Stage, Step
from doseline.clinical.answers import NOT_DONE, UNKNOWN, Answer, answers_from

_Plain = dict[str, Answer | float | bool | str | date]
_TUBE_PLACED = {"001": -19, "004": -22, "006": -12}  # days from the end of treatment
_UNSCHEDULED: tuple[tuple[str, int, str, _Plain], ...] = (
    ("001", -49, "specimen", {"material": "Tumour tissue", "code": "T-001-A"}),
    ("001", -42, "markers", {"p16": "Positive", "hpv": "Positive"}),
    ("001", 42, "specimen", {"material": "Blood", "code": "B-001-A"}),
    ("001", 105, "surgery", {"operation": "Neck dissection", "viable_tumour": False}),
    ("003", -44, "markers", {"p16": "Negative", "hpv": NOT_DONE}),
    ("007", -49, "specimen", {"material": "Saliva", "code": "S-007-A"}),
    ("007", -43, "markers", {"p16": "Equivocal", "hpv": "Negative"}),
)


def steps(stage: Stage) -> Iterator[Step]:
    stories = {story.number: story for story in STORIES}
    for number, day, form, values in _UNSCHEDULED:
        on = stage.day(stories[number], day)
        yield on, partial(_enter, stage, stories[number], form, on, values)


def _enter(stage: Stage, story: Story, form: str, on: date, values: _Plain) -> None:
    record_entry(patient=stage.patient(story), form=form, on=on, answers=answers_from(values), by=stage.nurse)


def plausible_answers(form_id: str, story: Story, day: int, on: date) -> dict[str, Answer]:
    """`day` counts from the end of treatment, and `on` is its date."""
    chance = Random(f"{form_id} {story.number} {day}")
    make = {"baseline": _baseline, "labs": _labs, "nutrition": _nutrition, "imaging": _imaging}[form_id]
    return answers_from(make(story, day, on, chance))


def _weight(story: Story, day: int) -> float:
    """It falls by a tenth during treatment."""
    treated = min(max(day + TREATMENT_DAYS, 0), TREATMENT_DAYS) / TREATMENT_DAYS
    return round((62 + int(story.number) * 17 % 29) * (1 - treated / 10), 1)


def _baseline(story: Story, day: int, on: date, chance: Random) -> _Plain:
    number, weight = int(story.number), _weight(story, ENROLMENT)
    smoking = ("Never", "Former", "Current")[number % 3]
    return {
        "primary": ("Oropharynx", "Oropharynx", "Larynx", "Oral cavity", "Hypopharynx")[number % 5],
        "diagnosed": on - timedelta(days=chance.randint(20, 45)),
        "usual_weight": UNKNOWN if story.number == "005" else weight + chance.randint(0, 5),
        "weight": weight,
        "smoking": smoking,
        **({} if smoking == "Never" else {"pack_years": chance.randint(10, 45)}),
    }


def _labs(story: Story, day: int, on: date, chance: Random) -> _Plain:
    late_in_treatment = -28 < day <= 0
    return {
        "sodium": chance.randint(135, 143),
        "potassium": chance.randint(37, 48) / 10,
        "creatinine": chance.randint(7, 12) / 10,
        "calcium": NOT_DONE if -28 < day <= -21 else chance.randint(88, 99) / 10,
        "haemoglobin": (chance.randint(125, 145) - 18 * late_in_treatment) / 10,
        "neutrophils": (chance.randint(35, 55) - 17 * late_in_treatment) / 10,
        "platelets": chance.randint(210, 320) - 60 * late_in_treatment,
    }


def _nutrition(story: Story, day: int, on: date, chance: Random) -> _Plain:
    since = day - _TUBE_PLACED.get(story.number, day + 1)
    return {
        "weight": _weight(story, day),
        "tube": since >= 0,
        **({"tube_placed": on - timedelta(days=since)} if since >= 0 else {}),
        "tracheostomy": False,
    }


def _imaging(story: Story, day: int, on: date, chance: Random) -> _Plain:
    return {"scan": "Contrast CT", "largest": chance.randint(6, 14) if day < 150 else 0, "new_lesion": False}
