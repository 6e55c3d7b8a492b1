"""The forms for adverse events."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.html import format_html

from apps.common.forms import Form, RevisedForm, reason, text
from apps.toxicity.models import Attribution, GradePeriod
from apps.toxicity.services.entry import RESOLVED, NewEvent
from doseline.terms import FATAL, GRADES, Term
from doseline.vocabulary import Vocabulary

VAGUE_HINT = "A date (05 Mar 2026), a month (Mar 2026), or unknown."


def term_field(label: str = "Event", missing: str | None = "Enter the event's term.") -> forms.CharField:
    return text(label, missing, hint="Type any word of its name, then choose from the list.", options="terms")


def unlisted_field() -> forms.BooleanField:
    return forms.BooleanField(label="Not in the list", required=False)


def attribution_field() -> forms.ChoiceField:
    return forms.ChoiceField(label="Relation to treatment", choices=Attribution.choices, required=False)


def vague_date_field(label: str, missing: str | None, hint: str = VAGUE_HINT) -> forms.CharField:
    return text(label, missing, hint=hint, max_length=40, size="date vague")


def grade_field(label: str, choices: Iterable[tuple[int, str]], *, required: bool = True) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        choices=list(choices),
        coerce=int,
        empty_value=None,
        required=required,
        widget=forms.RadioSelect({"class": "segments"}),
        error_messages={"required": "Choose the grade.", "invalid_choice": "Choose one of the grades shown."},
    )


def living_grades(term: Term | None = None, recorded: Iterable[int] = ()) -> list[tuple[int, str]]:
    """The term's grades, with what each means. One that is `recorded` stays, even if a later scale lacks it."""
    meanings = term.meanings if term else {}
    grades = sorted({*(term.grades if term else GRADES), *recorded} - {FATAL})
    return [(grade, _grade_label(grade, meanings.get(grade))) for grade in grades]


def _grade_label(grade: int, meaning: str | None) -> str:
    return format_html('Grade {} <span class="meaning">{}</span>', grade, meaning) if meaning else f"Grade {grade}"


def grades_of(period: GradePeriod, vocabulary: Vocabulary) -> list[tuple[int, str]]:
    return living_grades(vocabulary.find(period.event.term), [period.grade])


def grades_after(period: GradePeriod, vocabulary: Vocabulary) -> list[tuple[int, str]]:
    """What an ongoing event can be now: resolved, or any grade that its term has."""
    return [(RESOLVED, "Resolved"), *grades_of(period, vocabulary)]


def new_event_fields() -> dict[str, forms.Field]:
    """None is required here: the service asks for what is missing, together with whatever else is wrong."""
    return {
        "term": term_field(missing=None),
        "unlisted": unlisted_field(),
        "grade": grade_field("Grade", living_grades(), required=False),
        "began": vague_date_field("When did it begin?", None),
        "ended": vague_date_field("Last day, if it has ended", None, "Leave it empty if it is ongoing."),
        "attribution": attribution_field(),
    }


def new_event(answers: dict[str, Any]) -> NewEvent:
    answers = answers | {"grade": answers["grade"] or 0}
    return NewEvent(**answers)


class EventForm(Form):
    def __init__(self, data: Any, *, leave_out: tuple[str, ...] = ()) -> None:
        super().__init__(data)
        self.asked = {name: field for name, field in new_event_fields().items() if name not in leave_out}
        self.fields.update(self.asked)

    def event(self) -> NewEvent:
        return new_event({name: self.cleaned_data[name] for name in self.asked})


class GradeChangeForm(RevisedForm):
    grade = grade_field("What is it now?", [])
    since = vague_date_field("First day at the new grade, or without the event", "Enter a date, or 'unknown'.")


class CorrectEventForm(RevisedForm):
    term = term_field()
    unlisted = unlisted_field()
    attribution = attribution_field()
    reason = reason()


class CorrectPeriodForm(RevisedForm):
    grade = grade_field("Grade", living_grades())
    began = vague_date_field("First day at this grade", "Enter a date, or 'unknown'.")
    ended = vague_date_field("Last day at this grade", None, "Leave it empty if it is ongoing.")
    reason = reason()
