from functools import partial

from django.http import HttpRequest, HttpResponse

from apps.casebook.forms.details import DetailsForm
from apps.casebook.views.common import patient_form, void_form
from apps.common.pages import pick, posted
from apps.common.refusals import Refused
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.patients.pages import record_of
from apps.toxicity.assessment import possible_outcomes, treatments_to_judge
from apps.toxicity.models import AdverseEvent
from apps.toxicity.selectors import periods_of
from apps.toxicity.services.details import record_details, void_details
from apps.trials.access import Access
from apps.trials.roles import Can
from apps.trials.selectors import require_version


@patient_view(Can.ENTER_DATA)
def edit(request: HttpRequest, access: Access, patient: Patient, event: int) -> HttpResponse:
    found = record_of(patient, AdverseEvent, event)
    details, periods = found.details.first(), periods_of(event)
    treatments = treatments_to_judge(details, require_version(access.trial).protocol.treatments)
    form = DetailsForm(posted(request), found, details, treatments, possible_outcomes(patient, periods[-1]))
    return patient_form(
        request,
        access,
        patient,
        form,
        lambda given: record_details(
            event=found, given=form.details(), by=access.user, **pick(given, "reason", "seen")
        ),
        title=f"Details: {found.term}",
        done="The details are saved.",
        template="casebook/details.html",
        void=details and access.url("void-event-details", patient=patient.pk, event=event),
        event=found,
        details=details,
        periods=periods,
        worst=max(period.grade for period in periods),
    )


@patient_view(Can.ENTER_DATA)
def void(request: HttpRequest, access: Access, patient: Patient, event: int) -> HttpResponse:
    found = record_of(patient, AdverseEvent, event)
    if (details := found.details.first()) is None:
        raise Refused(f"{found.term} has no details to void.")
    lead = "The event stays, with its grades and its overall relation to treatment."
    return void_form(request, access, patient, details.describe(), partial(void_details, details=details), lead)
