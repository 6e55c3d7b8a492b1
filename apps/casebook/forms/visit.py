"""The one form for a visit: its date, each ongoing event's grade, and any number of new events."""

import re
from typing import Any

from django import forms

from apps.casebook.forms.events import grade_field, grades_after, new_event, new_event_fields, vague_date_field
from apps.common.forms import DayField, Form, RevisedForm, reason, text
from apps.followup.services.visits import GradeToday
from apps.toxicity.models import GradePeriod
from apps.toxicity.services.entry import NewEvent
from doseline.vocabulary import Vocabulary

_NAMES = tuple(new_event_fields())
_PLACEHOLDER = "__row__"  # the page's script puts a number in its place


def _note_field() -> forms.CharField:
    return text("Note (optional)", None, max_length=2000, size="long")


class VisitForm(RevisedForm):
    on = DayField("Date of the visit")

    def __init__(self, data: Any, ongoing: list[GradePeriod], vocabulary: Vocabulary, **initial: object) -> None:
        super().__init__(data, initial=initial)
        self.ongoing = ongoing
        for period in ongoing:
            # The service asks for a missing grade, after it has said whether someone else changed the list.
            grade = grade_field(period.event.term, grades_after(period, vocabulary), required=False)
            since = vague_date_field("First day at the new grade, or without the event", None)
            self.fields.update({f"ongoing-{period.pk}-grade": grade, f"ongoing-{period.pk}-since": since})
        filled = (re.fullmatch(r"new-(\d{1,3})-\w+", name) for name in data or () if data[name].strip())
        self.rows = sorted({int(found[1]) for found in filled if found})
        for row in self.rows:
            _add_row(self, row)
        self.fields["no_new_toxicity"] = forms.BooleanField(label="No new toxicity", required=False)
        self.fields["note"] = _note_field()

    def ongoing_rows(self) -> list[tuple[GradePeriod, forms.BoundField, forms.BoundField]]:
        return [(p, self[f"ongoing-{p.pk}-grade"], self[f"ongoing-{p.pk}-since"]) for p in self.ongoing]

    def new_rows(self) -> list[dict[str, forms.BoundField]]:
        return [_row_of(self, row) for row in self.rows]

    def blank_row(self) -> dict[str, forms.BoundField]:
        return _empty_row(_PLACEHOLDER)

    def spare_row(self) -> dict[str, forms.BoundField]:
        """For a browser without script, which cannot add one."""
        return _empty_row(self.next_row())

    def next_row(self) -> int:
        return max(self.rows, default=0) + 1

    def grades_today(self) -> dict[int, GradeToday]:
        given = self.cleaned_data
        return {
            period.pk: GradeToday(grade, given[f"ongoing-{period.pk}-since"])
            for period in self.ongoing
            if (grade := given[f"ongoing-{period.pk}-grade"]) is not None
        }

    def new_events(self) -> dict[int, NewEvent]:
        given = self.cleaned_data
        return {row: new_event({name: given[f"new-{row}-{name}"] for name in _NAMES}) for row in self.rows}


def _add_row(form: Form, row: object) -> None:
    form.fields.update({f"new-{row}-{name}": field for name, field in new_event_fields().items()})


def _empty_row(row: object) -> dict[str, forms.BoundField]:
    _add_row(blank := Form(), row)
    return _row_of(blank, row)


def _row_of(form: Form, row: object) -> dict[str, forms.BoundField]:
    return {name: form[f"new-{row}-{name}"] for name in _NAMES}


class CorrectVisitForm(RevisedForm):
    on = DayField("Date of the visit")
    note = _note_field()
    reason = reason()
