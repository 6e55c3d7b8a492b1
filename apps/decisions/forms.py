from dataclasses import asdict
from typing import Any

from django import forms
from django.core import signing
from django.db.models import QuerySet
from django.utils.html import format_html
from pydantic import TypeAdapter

from apps.accounts.forms import SigningForm
from apps.accounts.models import User
from apps.common.forms import DayField, Form, RevisedForm, radios, reason
from apps.decisions.basis import Basis
from apps.decisions.choices import Choice
from apps.decisions.live import Live
from apps.decisions.models import BoardReview
from apps.patients.models import Patient
from apps.screening.candidacy import Candidacy
from doseline.dates import show_date

_BASIS = TypeAdapter(Basis)
_SALT = "doseline.basis"


class BasisField(forms.Field):
    """Carries what the page showed, sealed, so that a refusal can say how it has changed."""

    widget = forms.HiddenInput

    def to_python(self, value: Any) -> Basis:
        try:
            return _BASIS.validate_python(signing.loads(value or "", salt=_SALT))
        except signing.BadSignature:
            raise forms.ValidationError("The seal is broken.") from None


class BasisForm(SigningForm, RevisedForm):
    basis = BasisField()

    def __init__(self, data: Any, user: User, live: Live) -> None:
        sealed = signing.dumps(asdict(live.basis), salt=_SALT, compress=True)
        super().__init__(data, user, initial={"basis": sealed, "seen": live.trail.revision})


class DecisionForm(BasisForm):
    choice = forms.CharField(
        label="Your decision", widget=forms.RadioSelect, error_messages={"required": "Choose a decision."}
    )
    reason = reason("Reason", required=False, hint="Needed if you depart from the recommendation.")

    def __init__(self, data: Any, user: User, live: Live, choices: list[Choice]) -> None:
        super().__init__(data, user, live)
        self.fields["choice"].widget.choices = [(choice.key, _offer(choice)) for choice in choices]
        self.initial = {**self.initial, "choice": choices[0].key if choices else None}


def _offer(choice: Choice) -> str:
    if not choice.is_override:
        offer = f"Approve: {choice.label}"
    else:
        offer = f"Override, {'less' if choice.is_deviation else 'more'} careful: {choice.label}"
    if choice.cosign_because:
        offer += f". {choice.cosign_because} The principal investigator must sign too."
    return offer


class ReviewForm(BasisForm):
    verdict = radios(
        "The board's recommendation",
        "Choose a recommendation.",
        [
            (BoardReview.Verdict.CONTINUE, "Continue the trial"),
            (BoardReview.Verdict.PAUSE, "Pause enrolment"),
            (BoardReview.Verdict.STOP, "Stop the trial"),
        ],
        "A pause or a stop blocks enrolment at once.",
    )
    reason = reason("The board's reasons", hint="Everyone on the trial's team can read this.")


class EnrolmentForm(Form):
    places = forms.IntegerField(widget=forms.HiddenInput)
    on = DayField("Date of enrolment", required=False, hint="Leave it empty for today.")
    late_because = reason("Why is it being recorded late?", required=False)

    def __init__(self, data: Any, screened: QuerySet[Patient], offered: list[Candidacy], **initial: object) -> None:
        """It accepts anyone `screened`, so that the refusal can say what has changed since they were `offered`."""
        super().__init__(data, initial=initial)
        messages = dict.fromkeys(("required", "invalid_choice"), "Choose the patient.")
        patient = forms.ModelChoiceField(screened, label="Patient", widget=forms.RadioSelect, error_messages=messages)
        patient.widget.choices = [(each.patient.pk, _introduce(each)) for each in offered]
        self.fields["patient"] = patient


def _introduce(candidacy: Candidacy) -> str:
    patient, state = candidacy.patient, candidacy.state
    details = (patient.initials, f"born {show_date(patient.born_on)}" if patient.born_on else "", patient.site.name)
    return format_html(
        '<strong>{}</strong> <span class="muted">{}</span> <span class="tag {}">{}</span>',
        *(patient.number, " · ".join(filter(None, details)), state.tone, state.label),
    )
