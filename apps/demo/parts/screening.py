"""Screening and enrolment."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from apps.decisions.live import read_live
from apps.decisions.services.enrolment import available_places, enrol
from apps.decisions.services.places import settle_places
from apps.demo.patients import ENROLMENT, STORIES, Story
from apps.demo.stage import Stage, Step
from apps.patients.models import Patient
from apps.screening.candidacy import candidacy_of
from apps.screening.models import Consent, ScreenFailure
from apps.screening.services.candidates import screen
from apps.screening.services.checklist import save_checklist
from apps.screening.services.consent import record_consent
from apps.screening.services.failures import record_failure
from apps.screening.services.signing import sign_eligibility
from apps.trials.selectors import require_version
from doseline.clinical.answers import Answers, answers_from
from doseline.clinical.sheets import asks_test_date

_SPECIMENS = {
    **dict.fromkeys(("001", "002", "004", "007", "008", "010"), Consent.Answer.GIVEN),
    **dict.fromkeys(("003", "006"), Consent.Answer.DECLINED),
}
_STAGES = (("T3", "N1"), ("T2", "N2"), ("T4", "N2"), ("T3", "N0"))


def steps(stage: Stage) -> Iterator[Step]:
    for story in STORIES:
        yield stage.day(story, ENROLMENT - 7), partial(_work_up, stage, story.number, story.site)
        yield stage.day(story, ENROLMENT - 1), partial(_sign, stage, story.number)
        yield stage.day(story, ENROLMENT), partial(_enrol, stage, story)
    yield stage.ago(6), partial(_work_up, stage, "010", 0)
    yield stage.ago(4), partial(_sign, stage, "010")
    yield stage.ago(5), partial(_work_up, stage, "011", 1, creatinine=2.3, platelets=88)
    yield stage.ago(4), partial(_fail, stage, "011", ScreenFailure.Cause.INELIGIBLE, "Confirmed on a second sample.")
    yield stage.ago(4), partial(_screen, stage, "012", 0)
    yield stage.ago(3), partial(_fail, stage, "012", ScreenFailure.Cause.DECLINED, "Prefers treatment nearer home.")
    yield stage.ago(2), partial(_work_up, stage, "013", 1)


def _candidate(number: str) -> Patient:
    return Patient.objects.select_related("site", "trial").get(number=number)


def _screen(stage: Stage, number: str, site: int) -> Patient:
    born_on = stage.today - timedelta(days=19_000 + int(number) * 1_777 % 7_000)
    return screen(site=stage.sites[site], number=number, born_on=born_on, by=stage.nurse)


def _work_up(stage: Stage, number: str, site: int, **results: float) -> None:
    patient = _screen(stage, number, site)
    today = patient.screened_on
    record_consent(patient=patient, consent_id="trial", on=today, by=stage.nurse)
    if number in _SPECIMENS:
        record_consent(patient=patient, consent_id="specimens", on=today, answer=_SPECIMENS[number], by=stage.nurse)
    save_checklist(patient=patient, answers=_answers(stage, int(number), today, results), by=stage.nurse)


def _answers(stage: Stage, nth: int, on: date, results: dict[str, float]) -> Answers:
    t, n = _STAGES[nth % len(_STAGES)]
    answers = answers_from(
        {
            **({"sex": "Male"} if nth % 3 else {"sex": "Female", "can_conceive": False}),
            **{"squamous": True, "t": t, "n": n, "m": "M0", "ecog": str(nth % 2), "prior_radiotherapy": False},
            **{"weight": 68 + nth * 7 % 19, "neutrophils": (31 + nth * 5 % 23) / 10, "platelets": 190 + nth * 37 % 140},
            **{"creatinine": (7 + nth % 4) / 10, "calcium": (89 + nth % 6) / 10, "albumin": (36 + nth % 7) / 10},
            **{"alt": 18 + nth * 11 % 25, "alt_uln": 40},
            **results,
        }
    )
    dated = {field.id for field in require_version(stage.trial).protocol.eligibility.fields if asks_test_date(field)}
    return {name: replace(answer, tested_on=on) if name in dated else answer for name, answer in answers.items()}


def _sign(stage: Stage, number: str) -> None:
    patient, signer = _candidate(number), stage.signers["investigator"]
    sign_eligibility(patient=patient, digest=candidacy_of(patient).digest, seen=stage.revision, signer=signer)


def _fail(stage: Stage, number: str, cause: ScreenFailure.Cause, details: str) -> None:
    patient = _candidate(number)
    failed, today = [finding.name for finding in candidacy_of(patient).verdict.not_met], patient.site.today()
    record_failure(patient=patient, on=today, cause=cause, criteria=failed, details=details, by=stage.nurse)


def _enrol(stage: Stage, story: Story) -> None:
    places = available_places(read_live(stage.trial))
    enrol(patient=stage.patient(story), places_seen=places.pk, by=stage.nurse)
    settle_places(stage.trial)  # it follows every change, but the story holds the lock for most of its length
