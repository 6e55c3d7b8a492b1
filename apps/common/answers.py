"""Asks a list of protocol fields on a page, and puts stored answers into words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms

from apps.common.forms import Form
from apps.common.refusals import Refused
from doseline.clinical.answers import (
    BLANK,
    Answer,
    Answers,
    Missing,
    from_json,
    parse_value,
    show_answer,
    show_value,
    unit_of,
)
from doseline.clinical.expressions.syntax import parse
from doseline.clinical.expressions.words import in_words
from doseline.clinical.sheets import Sheet, asks_test_date, fault_of, is_asked
from doseline.dates import parse_date, show_date
from doseline.protocol.fields import AnyField, AskedField, ChoiceField, YesNoField

_MISSING = {"Not done": Missing.NOT_DONE, "Unknown": Missing.UNKNOWN}


def input_name(field_id: str) -> str:
    return f"answer-{field_id}"


def require_valid(sheet: Sheet, *, today: date | None = None, complete: bool = True) -> None:
    """Refuses with every fault, each at its input."""
    if faults := sheet.faults(today=today, complete=complete):
        raise Refused.together([Refused(message, input_name(name)) for name, message in faults.items()])


def parts(fields: Sequence[AnyField], stored: Mapping[str, Any] | None) -> list[tuple[str, str, str]]:
    """The key, label and text of each stored answer, as `Record.parts` needs them."""
    answers = from_json(stored or {})
    return [(field.id, field.label, show_answer(field, answers[field.id])) for field in fields if field.id in answers]


@dataclass(frozen=True)
class Typed:
    """What the inputs of one field hold."""

    text: str = ""
    missing: tuple[str, ...] = ()
    tested_on: str = ""


class _Inputs(forms.Widget):
    """Only reads: common/answer.html draws the inputs. Radios send Not done and Unknown as their value."""

    def __init__(self, has_radios: bool) -> None:
        super().__init__()
        self.has_radios = has_radios

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Typed:
        text, tested_on = (data.get(key, "").strip() for key in (name, f"{name}-on"))
        if self.has_radios and text in _MISSING:
            return Typed("", (text,), tested_on)
        ticked = tuple(word for word, missing in _MISSING.items() if data.get(f"{name}-{missing.name.lower()}"))
        return Typed(text, ticked, tested_on)


class AnswerField(forms.Field):
    def __init__(self, question: AnyField, answer: Answer, labels: Mapping[str, str]) -> None:
        self.question, self.unit, self.dated = question, unit_of(question), asks_test_date(question)
        self.options = question.choices if isinstance(question, ChoiceField) else ()
        if isinstance(question, YesNoField):
            self.options = ("Yes", "No")
        self.ticks = {word: missing.name.lower() for word, missing in _MISSING.items()}
        shown, day = show_value(question, answer), show_date(answer.tested_on) if answer.tested_on else ""
        super().__init__(
            label=question.label,
            help_text=" ".join(_hints(question, labels)),
            required=False,
            widget=_Inputs(has_radios=bool(self.options)),
            initial=Typed(shown, (), day) if answer.is_known else Typed("", (shown,) if shown else ()),
        )

    def to_python(self, value: Any) -> Answer:
        try:
            answer = self._read(value)
            if fault := fault_of(self.question, answer):
                raise ValueError(fault)
        except ValueError as error:
            raise forms.ValidationError(f"{self.label}: {error}") from None
        return answer

    def _read(self, typed: Typed) -> Answer:
        if len(typed.missing) + bool(typed.text) > 1:
            raise ValueError("give only one of an answer, Not done and Unknown.")
        tested_on = parse_date(typed.tested_on) if typed.tested_on else None
        if typed.text:
            return Answer(parse_value(self.question, typed.text), tested_on)
        return Answer(_MISSING[typed.missing[0]] if typed.missing else Missing.BLANK, tested_on)


def _hints(question: AnyField, labels: Mapping[str, str]) -> Iterator[str]:
    if question.hint:
        yield question.hint
    if isinstance(question, AskedField):
        if question.required_if:
            yield f"Needed if {in_words(parse(question.required_if), labels) or 'it applies'}."
        elif not question.required:
            yield "Optional."
        if question.max_age:
            yield f"At most {question.max_age} old."


class AnswersForm(Form):
    """Call `ask`, and include common/answers.html. `cleaned_data["answers"]` has the answers that are not blank.

    Which of them are required is the service's to say, through `require_valid`.
    """

    def ask(self, fields: Sequence[AnyField], answers: Answers | None = None, born_on: date | None = None) -> None:
        self.questions = [field for field in fields if is_asked(field, born_on)]
        self.worked_out = [field.label for field in fields if not is_asked(field, born_on)]
        labels = {field.id: field.label for field in fields}
        for field in self.questions:
            self.fields[input_name(field.id)] = AnswerField(field, (answers or {}).get(field.id, BLANK), labels)

    def answer_fields(self) -> list[forms.BoundField]:
        return [self[input_name(field.id)] for field in self.questions]

    def clean(self) -> dict[str, Any]:
        given = {field.id: self.cleaned_data.pop(input_name(field.id), BLANK) for field in self.questions}
        return self.cleaned_data | {"answers": {name: each for name, each in given.items() if not each.is_blank}}
