"""The form for an event's details."""

from collections.abc import Sequence
from typing import Any

from django import forms

from apps.common.forms import RevisedForm, reason, set_choices, text
from apps.toxicity.models import CRITERIA, AdverseEvent, Attribution, EventDetails
from apps.toxicity.services.details import Details
from doseline.protocol.expedited import Criterion

_ANSWERS = {"yes": True, "no": False, "": None}
_TYPED = {answer: typed for typed, answer in _ANSWERS.items()}
_BLANK = ("", "Not yet recorded")


def _question(label: str, yes: str, no: str, hint: str) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label,
        help_text=hint,
        choices=[("yes", yes), ("no", no), ("", "Not yet assessed")],
        required=False,
        widget=forms.RadioSelect({"class": "segments"}),
    )


class DetailsForm(RevisedForm):
    serious = _question(
        "Is it serious?",
        "Serious",
        "Not serious",
        "That is: life-threatening, needing a stay in hospital, disabling, a birth defect, or medically important.",
    )
    criteria = forms.MultipleChoiceField(
        label="What makes it serious?",
        choices=[(str(name), label) for name, label in CRITERIA.items() if name != Criterion.DEATH],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    expected = _question(
        "Is it expected at this grade?",
        "Expected",
        "Unexpected",
        "Go by the protocol, the consent form and the product information. "
        "Until it is assessed it counts as unexpected, unless the protocol lists it.",
    )
    action = forms.ChoiceField(label="Action taken", choices=[_BLANK, *EventDetails.Action.choices], required=False)
    outcome = forms.ChoiceField(label="Outcome", required=False)
    narrative = text(
        "Narrative",
        None,
        hint="What happened, and what was done. It is printed on reports, so leave out names.",
        max_length=10_000,
        size="long",
    )
    reason = reason("Reason, if you changed an answer", required=False, hint="Filling in a blank needs none.")

    def __init__(
        self,
        data: Any,
        event: AdverseEvent,
        details: EventDetails | None,
        treatments: Sequence[str],
        outcomes: Sequence[EventDetails.Outcome],
    ) -> None:
        shown = details or EventDetails()
        initial = {name: getattr(shown, name) for name in ("criteria", "action", "outcome", "narrative")}
        super().__init__(data, initial=initial | {"serious": _TYPED[shown.serious], "expected": _TYPED[shown.expected]})
        self.fields["narrative"].widget.attrs["rows"] = 4
        set_choices(self, "outcome", [_BLANK, *((each.value, each.label) for each in outcomes)])
        self.treatments = {f"relation_{position}": name for position, name in enumerate(treatments)}
        for key, name in self.treatments.items():
            self._ask_relation(key, name, shown.attributions.get(name, ""))
        if not treatments:
            self._ask_relation("attribution", "Relation to treatment", event.attribution)
        if EventDetails.Outcome.FATAL in outcomes:
            del self.fields["serious"], self.fields["outcome"]
            self.fields["criteria"].label = "A death is always serious. Does anything else apply?"

    def _ask_relation(self, key: str, label: str, initial: str) -> None:
        self.fields[key] = forms.ChoiceField(label=label, choices=Attribution.choices, required=False, initial=initial)

    @property
    def relations(self) -> list[forms.BoundField]:
        return [self[key] for key in self.treatments]

    def details(self) -> Details:
        given = self.cleaned_data
        return Details(
            attributions={name: given[key] for key, name in self.treatments.items()},
            attribution=given.get("attribution"),
            expected=_ANSWERS[given["expected"]],
            serious=_ANSWERS[given.get("serious", "")],
            criteria=given["criteria"],
            action=given["action"],
            outcome=given.get("outcome", ""),
            narrative=given["narrative"],
        )
