from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms

from apps.common.forms import DayField, RevisedForm, radios, reason, set_choices, text
from apps.expedited.models import SentReport
from apps.expedited.services import Sending
from apps.trials.models import Site


class MomentForm(RevisedForm):
    """A date and a time on the site's clocks, cleaned as `at`. Of an hour that comes twice, it is the first."""

    on = DayField("Date")
    time = forms.TimeField(
        label="Time",
        input_formats=["%H:%M", "%H.%M", "%I:%M %p", "%I:%M%p"],
        widget=forms.TimeInput({"class": "short", "autocomplete": "off"}, "%H:%M"),
        error_messages={"required": "Enter the time.", "invalid": "Write the time like 14:30."},
    )

    def __init__(self, data: Any, site: Site, at: datetime, **initial: object) -> None:
        self.zone = ZoneInfo(site.timezone)
        local = at.astimezone(self.zone)
        super().__init__(data, initial={"on": local.date(), "time": local.time(), **initial})
        self.fields["time"].help_text = f"At {site}, by the 24-hour clock"

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "on" in given and "time" in given:
            given["at"] = datetime.combine(given["on"], given["time"], self.zone).astimezone(UTC)
            if given["at"].astimezone(self.zone).time() != given["time"]:
                self.add_error("time", "There was no such time on that day, because the clocks went forward.")
        return given


class SubmissionForm(MomentForm):
    recipient = text("To whom", "Enter to whom it was sent.")
    method = radios("How", "Choose how it was sent.", SentReport.Method.choices)
    reference = text("Reference, if there is one", None, hint="Such as a receipt or case number.")

    def sending(self) -> Sending:
        return Sending(*(self.cleaned_data[name] for name in ("at", "recipient", "method", "reference")))


class CorrectSubmissionForm(SubmissionForm):
    reason = reason()


class AwarenessForm(MomentForm):
    rules = forms.MultipleChoiceField(
        label="What did the site learn then?",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one.", "invalid_choice": "The event no longer meets that rule."},
    )
    reason = reason("Reason", required=False, hint="Needed for a later time, or to change one that was stated.")

    def offer(self, rules: Sequence[str]) -> None:
        set_choices(self, "rules", [(name, name) for name in rules])
