"""Signed doses, and the board's reviews."""

from collections.abc import Iterator
from functools import partial

from apps.decisions.choices import choices_of
from apps.decisions.live import read_live
from apps.decisions.models import BoardReview
from apps.decisions.services.board import record_review
from apps.decisions.services.signing import sign_decision
from apps.demo.patients import COHORTS
from apps.demo.stage import Stage, Step

_REVIEWED_DAYS_AGO = (380, 120)


def steps(stage: Stage) -> Iterator[Step]:
    yield from ((stage.ago(cohort[0].enrolled_days_ago + 2), partial(_sign, stage)) for cohort in COHORTS)
    yield from ((stage.ago(days), partial(_review, stage)) for days in _REVIEWED_DAYS_AGO)


def _sign(stage: Stage) -> None:
    live = read_live(stage.trial)
    choice, signer = choices_of(live)[0].key, stage.signers["statistician"]
    sign_decision(trial=stage.trial, basis=live.basis, seen=live.trail.revision, choice=choice, signer=signer)


def _review(stage: Stage) -> None:
    live = read_live(stage.trial)
    record_review(
        trial=stage.trial,
        verdict=BoardReview.Verdict.CONTINUE,
        reason="Scheduled review of the synthetic data. No safety rule has fired.",
        basis=live.basis,
        seen=live.trail.revision,
        signer=stage.signers["dsmb"],
    )
