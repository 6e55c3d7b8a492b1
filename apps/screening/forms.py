from typing import Any

from django import forms

from apps.accounts.forms import SigningForm
from apps.common.answers import AnswersForm
from apps.common.forms import DayField, Form, RevisedForm, radios, reason, set_choices, text
from apps.patients.forms import initials_field, number_field
from apps.screening.candidacy import Candidacy
from apps.screening.models import Consent, ScreenFailure
from apps.trials.models import Site


def _birth_date() -> DayField:
    return DayField("Date of birth (optional)", required=False, hint="For example, 05 Mar 1961")


class ScreenForm(Form):
    site = radios("Site", "Choose the site.")
    number = number_field()
    initials = initials_field()
    born_on = _birth_date()
    on = DayField("Date of screening", required=False, hint="Leave it empty for today.")

    def __init__(self, data: Any, sites: list[Site], number: str) -> None:
        super().__init__(data, initial={"site": sites[0].pk if len(sites) == 1 else None, "number": number})
        self.sites = {str(site.pk): site for site in sites}
        set_choices(self, "site", [(site.pk, site.name) for site in sites])

    def clean_site(self) -> Site:
        return self.sites[self.cleaned_data["site"]]


class CorrectCandidateForm(RevisedForm):
    number = number_field()
    initials = initials_field()
    born_on = _birth_date()
    on = DayField("Date of screening")
    reason = reason()


class ConsentForm(RevisedForm):
    answer = radios("The patient's answer", "Choose the patient's answer.", Consent.Answer.choices)
    on = DayField("Date", hint="The day that the patient signed or told you. For example, 05 Mar 2026")
    version = text("Version of the form", None, hint="As printed on the form that was signed.", size="short")

    def __init__(self, data: Any, is_optional: bool, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        if not is_optional:
            del self.fields["answer"]
            self.fields["on"] = DayField("Date signed")

    def clean(self) -> dict[str, Any]:
        return {"answer": Consent.Answer.GIVEN, **self.cleaned_data}


class CorrectConsentForm(ConsentForm):
    reason = reason()


class FailureForm(RevisedForm):
    on = DayField("Date")
    cause = radios("Why will the patient not be enrolled?", "Choose a reason.", ScreenFailure.Cause.choices)
    criteria = forms.MultipleChoiceField(label="Criteria not met", required=False, widget=forms.CheckboxSelectMultiple)
    details = text("Details", None, hint="Nothing that could identify the patient.", max_length=2000, size="long")
    reason = reason(required=False)

    def __init__(self, data: Any, candidacy: Candidacy) -> None:
        super().__init__(data)
        if recorded := candidacy.failure:
            failed = recorded.failed
            self.initial = {"on": recorded.on, "cause": recorded.cause, "details": recorded.details, "criteria": failed}
        else:
            failed = [finding.name for finding in candidacy.verdict.not_met]
            cause = ScreenFailure.Cause.INELIGIBLE if failed else None
            self.initial = {"on": candidacy.patient.site.today(), "cause": cause, "criteria": failed}
            del self.fields["reason"]
        names = dict.fromkeys([*(criterion.name for criterion in candidacy.rules.criteria), *failed])
        set_choices(self, "criteria", [(name, name) for name in names])


class RescreenForm(RevisedForm):
    reason = reason("Why is the patient being screened again?")


class ChecklistForm(AnswersForm, RevisedForm):
    version_seen = forms.IntegerField(widget=forms.HiddenInput)
    reason = reason(required=False)

    def __init__(self, data: Any, candidacy: Candidacy) -> None:
        super().__init__(data, initial={"version_seen": candidacy.version.number})
        self.ask(candidacy.rules.fields, candidacy.answers, candidacy.patient.born_on)
        if candidacy.patient.enrolled is None:
            self.fields["reason"].help_text = "Only if you correct an answer. A new answer or a later test needs none."
            if candidacy.checklist is None:
                del self.fields["reason"]


class EarlierDayForm(forms.Form):
    on = DayField("Date of enrolment", required=False)


class EligibilityForm(SigningForm, RevisedForm):
    digest = forms.CharField(widget=forms.HiddenInput)
