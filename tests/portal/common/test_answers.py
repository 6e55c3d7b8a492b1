from datetime import date
from decimal import Decimal

import pytest

from apps.common.answers import AnswersForm
from doseline.clinical.answers import NOT_DONE, UNKNOWN, Answer
from doseline.protocol.forms import CaseForm

FIELDS = CaseForm(
    id="test",
    title="Test",
    fields=[
        {"id": "age", "label": "Age", "kind": "age"},
        {"id": "alt", "label": "ALT", "kind": "number", "max_age": "4 weeks"},
        {"id": "tube", "label": "Tube", "kind": "yes-no"},
        {"id": "note", "label": "Note", "kind": "text"},
    ],
).fields


def sent(typed, born_on=None):
    form = AnswersForm({f"answer-{name}": text for name, text in typed.items()})
    form.ask(FIELDS, born_on=born_on)
    return form


def test_no_not_done_unknown_and_blank_are_four_answers():
    forms = [sent({"tube": word}) for word in ("No", "Not done", "Unknown", "")]
    assert all(form.is_valid() for form in forms)
    assert [form.cleaned_data["answers"].get("tube") for form in forms] == [Answer(False), NOT_DONE, UNKNOWN, None]


def test_a_test_has_its_date_and_an_age_is_not_asked_when_it_can_be_worked_out():
    form = sent({"age": "50", "alt": " 0 ", "alt-on": "5 mar 2026", "note": "Unknown"}, born_on=date(1970, 1, 1))
    assert form.is_valid()
    assert form.cleaned_data["answers"] == {"alt": Answer(Decimal(0), date(2026, 3, 5)), "note": Answer("Unknown")}


@pytest.mark.parametrize(
    ("typed", "error"),
    [
        ({"alt": "30", "alt-not_done": "on"}, "ALT: give only one of"),
        ({"alt-unknown": "on", "alt-not_done": "on"}, "ALT: give only one of"),
        ({"alt": "30"}, "ALT: enter the date of the test."),
        ({"alt": "30", "alt-on": "03/05/2026"}, "ALT: '03/05/2026' does not say which number is the month."),
        ({"tube": "Perhaps"}, "Tube: Choose Yes or No."),
        ({"note": "a\0b"}, "Note: enter text"),
    ],
)
def test_an_error_names_its_field(typed, error):
    ((found,),) = sent(typed).errors.values()
    assert found.startswith(error)
