from collections.abc import Sequence
from typing import Any

from django import forms

from apps.common.forms import DayField, RevisedForm, radios, reason, text
from apps.schedule.models import Mark
from doseline.dates import parse_date

Choices = Sequence[tuple[str, str]]


class _Ticks(forms.MultipleChoiceField):
    def __init__(self, label: str, choices: Choices, missing: str = "Tick at least one.") -> None:
        widget = forms.CheckboxSelectMultiple
        super().__init__(label=label, choices=choices, widget=widget, error_messages={"required": missing})

    def valid_value(self, value: str) -> bool:
        """The service judges it, after it has said whether someone else changed the list."""
        return True


def _note() -> forms.CharField:
    return text("Note (optional)", None, max_length=2000, size="long")


class DoneForm(RevisedForm):
    def __init__(self, data: Any, choices: Choices, **initial: object) -> None:
        super().__init__(data, initial=initial)
        self.fields.update(items=_Ticks("What was done?", choices), on=DayField("Date it was done"), note=_note())


class NotDoneForm(RevisedForm):
    def __init__(self, data: Any, question: str, choices: Choices, **initial: object) -> None:
        super().__init__(data, initial=initial)
        self.fields.update(items=_Ticks(question, choices), note=reason("Why?"))


class CountForm(RevisedForm):
    def __init__(self, data: Any, question: str, days: Choices) -> None:
        super().__init__(data)
        self.fields.update(on=radios(question, "Choose one.", days), note=_note())

    def clean_on(self) -> object:
        return parse_date(self.cleaned_data["on"])


class CorrectMarkForm(RevisedForm):
    def __init__(self, data: Any, mark: Mark) -> None:
        super().__init__(data, initial={"items": list(mark.items), "on": mark.on, "note": mark.note})
        choices = sorted(mark.items.items(), key=lambda item: item[1])
        self.fields["items"] = _Ticks("Untick any that should not be here", choices, "Keep one, or void the entry.")
        if mark.on:
            self.fields["on"] = DayField("Date it was done")
        self.fields["note"] = _note() if mark.on else reason(f"Why was it {mark.get_kind_display().lower()}?")
        self.fields["reason"] = reason()
