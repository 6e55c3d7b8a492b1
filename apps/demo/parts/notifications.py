"""What the team was told around the last signature."""

from collections.abc import Iterator
from functools import partial

from apps.decisions.services.evaluation import evaluate
from apps.demo.patients import COHORTS
from apps.demo.stage import Stage, Step
from apps.notifications.collecting import survey_trials


def steps(stage: Stage) -> Iterator[Step]:
    for days_before_enrolment in (3, 2):
        yield stage.ago(COHORTS[-1][0].enrolled_days_ago + days_before_enrolment), partial(_do_the_workers_job, stage)


def _do_the_workers_job(stage: Stage) -> None:
    evaluate(stage.trial.pk)
    survey_trials()
