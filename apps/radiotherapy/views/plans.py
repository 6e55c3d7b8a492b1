from functools import partial

from django.http import HttpRequest, HttpResponse

from apps.common.pages import Answers, pick, posted
from apps.patients.access import patient_view
from apps.patients.models import Patient
from apps.patients.pages import record_of
from apps.radiotherapy.courses import course_of
from apps.radiotherapy.forms import AcceptPlanForm, CorrectPlanForm, PlanForm
from apps.radiotherapy.models import Plan, PlanAcceptance
from apps.radiotherapy.services import plans
from apps.radiotherapy.views.tab import TAB
from apps.trials.access import Access
from apps.trials.roles import Can

_TEMPLATE = "radiotherapy/plan_form.html"


@patient_view(Can.ENTER_DATA)
def new_plan(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    course = course_of(patient)
    rules = course.versions.rules_between(patient.enrolled_on, course.today)
    first = {"name": "Initial", "planned_fractions": course.rules.fractions if course.rules else None}
    has_earlier = bool(course.deliveries)
    form = PlanForm(posted(request), rules, has_earlier=has_earlier, initial={} if has_earlier else first)
    return TAB.form(
        request,
        access,
        patient,
        form,
        lambda _: plans.record_plan(patient=patient, entry=form.entry, by=access.user),
        title="Record a radiotherapy plan",
        done="The plan is saved.",
        template=_TEMPLATE,
    )


@patient_view(Can.ENTER_DATA)
def correct_plan(request: HttpRequest, access: Access, patient: Patient, plan: int) -> HttpResponse:
    found = record_of(patient, Plan, plan)
    rules = list(filter(None, [found.version.protocol.radiotherapy]))
    form = CorrectPlanForm(posted(request), rules, has_earlier=patient.plans.first() != found, plan=found)
    is_signed = PlanAcceptance.objects.filter(plan=found).exists()
    return TAB.form(
        request,
        access,
        patient,
        form,
        lambda given: plans.correct_plan(plan=found, entry=form.entry, by=access.user, **pick(given, "reason", "seen")),
        title=f"Correct the plan “{found.name}”",
        lead="An investigator has signed for this plan. If you change its values, they must sign again." * is_signed,
        done="The plan is saved.",
        template=_TEMPLATE,
        void=access.url("void-plan", patient=patient.pk, plan=plan),
    )


@patient_view(Can.ENTER_DATA)
def void_plan(request: HttpRequest, access: Access, patient: Patient, plan: int) -> HttpResponse:
    found = record_of(patient, Plan, plan)
    return TAB.void_form(request, access, patient, found.describe(), partial(plans.void_plan, plan=found))


@patient_view(Can.ATTEST)
def accept_plan(request: HttpRequest, access: Access, patient: Patient, plan: int) -> HttpResponse:
    found = record_of(patient, Plan, plan)

    def save(given: Answers) -> None:
        plans.accept_plan(plan=found, **pick(given, "reason", "seen", "signer"))

    return TAB.form(
        request,
        access,
        patient,
        AcceptPlanForm(posted(request), access.user),
        save,
        title=f"Accept the plan “{found.name}”",
        button="Sign",
        done="Signed. The plan is cleared.",
        template="radiotherapy/accept.html",
        delivery=next(each for each in course_of(patient).deliveries if each.plan == found),
    )


@patient_view(Can.ATTEST)
def void_acceptance(request: HttpRequest, access: Access, patient: Patient, acceptance: int) -> HttpResponse:
    found = record_of(patient, PlanAcceptance, acceptance)
    return TAB.void_form(request, access, patient, found.describe(), partial(plans.void_acceptance, acceptance=found))
