from django.http import HttpRequest, HttpResponse

from apps.casebook.forms.course import DltRulingForm, ExitRulingForm
from apps.casebook.timeline import Timeline
from apps.casebook.views.common import patient_form
from apps.common.pages import Answers, pick, posted
from apps.followup.cases import case_of
from apps.followup.models import ExitRuling
from apps.followup.services import rulings
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.patients.pages import record_of
from apps.toxicity.models import GradePeriod
from apps.trials.access import Access
from apps.trials.roles import Can


def _ruling_page(patient: Patient) -> Answers:
    case = case_of(patient)
    return {
        "button": "Sign",
        "done": "Your ruling is signed.",
        "template": "casebook/ruling.html",
        "case": case,
        "timeline": Timeline(case),
    }


@patient_view(Can.ADJUDICATE)
def rule_on_dlt(request: HttpRequest, access: Access, patient: Patient, period: int) -> HttpResponse:
    found = record_of(patient, GradePeriod, period)

    def save(given: Answers) -> None:
        rulings.rule_on_dlt(period=found, counts=given["counts"] == "yes", **pick(given, "reason", "seen", "signer"))

    form = DltRulingForm(posted(request), access.user)
    title = "Confirm or overrule a DLT"
    return patient_form(request, access, patient, form, save, title=title, period=found, **_ruling_page(patient))


@patient_view(Can.ADJUDICATE)
def rule_on_exit(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    def save(given: Answers) -> None:
        outcome = ExitRuling.Outcome(given["outcome"])
        rulings.rule_on_exit(patient=patient, outcome=outcome, **pick(given, "reason", "seen", "signer"))

    form = ExitRulingForm(posted(request), access.user)
    title = "Rule on a patient who left early"
    return patient_form(request, access, patient, form, save, title=title, **_ruling_page(patient))
