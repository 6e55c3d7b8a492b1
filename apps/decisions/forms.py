from dataclasses import asdict
from typing import Any

from django import forms
from django.core import signing
from pydantic import TypeAdapter

from apps.accounts.forms import SigningForm
from apps.accounts.models import User
from apps.common.forms import DayField, Form, RevisedForm, radios, reason, set_choices
from apps.decisions.basis import Basis
from apps.decisions.choices import Choice
from apps.decisions.live import Live
from apps.decisions.models import BoardReview
from apps.patients.forms import initials_field, number_field
from apps.trials.models import Site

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
    site = radios("Site", "Choose the site.")
    number = number_field()
    initials = initials_field()
    on = DayField("Date of enrolment", required=False, hint="Leave it empty for today.")
    late_because = reason("Why is it being recorded late?", required=False)

    def __init__(self, data: Any, sites: list[Site], **initial: object) -> None:
        super().__init__(data, initial={"site": sites[0].pk if len(sites) == 1 else None, **initial})
        self.sites = {str(site.pk): site for site in sites}
        set_choices(self, "site", [(site.pk, site.name) for site in sites])

    def clean_site(self) -> Site:
        return self.sites[self.cleaned_data["site"]]
