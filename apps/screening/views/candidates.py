"""A candidate's entry in the log, and a screen failure."""

import re
from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.common.pages import Answers, form_page, pick, posted
from apps.patients.access import candidate_view
from apps.patients.models import Patient
from apps.screening import forms
from apps.screening.candidacy import candidacy_of
from apps.screening.models import ScreenFailure
from apps.screening.services import candidates, failures
from apps.screening.views.tab import TAB
from apps.trials.access import Access, trial_view
from apps.trials.models import Trial
from apps.trials.roles import Can
from apps.trials.selectors import require_version

_DETAILS = ("number", "initials", "born_on", "on")


def _next_number(trial: Trial) -> str:
    """A suggestion: the last number, counted on."""
    last = Patient.with_voided.filter(trial=trial).order_by("id").values_list("number", flat=True).last() or "000"
    found = re.fullmatch(r"(.*?)(\d+)", last)
    return f"{found[1]}{int(found[2]) + 1:0{len(found[2])}}" if found else ""


@trial_view(Can.ENROL)
def screen(request: HttpRequest, access: Access) -> HttpResponse:
    require_version(access.trial)
    return form_page(
        request,
        forms.ScreenForm(posted(request), access.sites(Can.ENROL), _next_number(access.trial)),
        lambda given: TAB.address(access, candidates.screen(by=access.user, **pick(given, "site", *_DETAILS))),
        title="Screen a patient",
        lead="Enter everyone who is considered for the trial. Do not type a name or a hospital number anywhere.",
        button="Add to the screening log",
        done="The patient is in the screening log.",
        back=access.url("screening-log"),
    )


@candidate_view(Can.ENROL)
def correct(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    def save(given: Answers) -> None:
        candidates.correct_candidate(patient=patient, by=access.user, **pick(given, *_DETAILS, "reason", "seen"))

    initial = {name: getattr(patient, name) for name in ("number", "initials", "born_on")} | {"on": patient.screened_on}
    return TAB.form(
        request,
        access,
        patient,
        forms.CorrectCandidateForm(posted(request), initial=initial),
        save,
        title="Correct the patient's details",
        done="The details are corrected.",
        void=patient.enrolled is None and access.url("void-candidate", patient=patient.pk),
    )


@candidate_view(Can.ENROL)
def void(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    lead = (
        "The patient leaves the log, with their consent and checklist. If they were screened, record a failure instead."
    )
    void, onward = partial(candidates.void_candidate, patient=patient), partial(access.url, "screening-log")
    return TAB.void_form(request, access, patient, "Entry in the screening log", void, lead=lead, onward=onward)


@candidate_view(Can.ENROL)
def failure(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    candidacy = candidacy_of(patient)
    recorded = candidacy.failure

    def save(given: Answers) -> None:
        answers = pick(given, "on", "cause", "criteria", "details")
        if recorded:
            failures.correct_failure(failure=recorded, by=access.user, **answers, **pick(given, "reason", "seen"))
        else:
            failures.record_failure(patient=patient, by=access.user, **answers)

    return TAB.form(
        request,
        access,
        patient,
        forms.FailureForm(posted(request), candidacy),
        save,
        title="Correct the screen failure" if recorded else "Record a screen failure",
        done="The screen failure is saved.",
        template="screening/failure.html",
        void=recorded and access.url("void-screen-failure", patient=patient.pk),
    )


@candidate_view(Can.ENROL)
def void_failure(request: HttpRequest, access: Access, patient: Patient) -> HttpResponse:
    found = get_object_or_404(ScreenFailure, patient=patient)
    return TAB.form(
        request,
        access,
        patient,
        forms.RescreenForm(posted(request)),
        lambda given: failures.void_failure(failure=found, by=access.user, **pick(given, "reason", "seen")),
        title="Screen this patient again",
        lead="This voids the screen failure, which stays in the history. The patient keeps their number."
        + (" They declined to take part, so they must consent again." if found.cause == found.Cause.DECLINED else ""),
        button="Return to screening",
        done="The patient is in screening again.",
    )
