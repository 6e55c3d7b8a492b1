from celery import shared_task
from celery.signals import worker_ready
from django.db import close_old_connections

from apps.audit.outbox import EVALUATE
from apps.common.submissions import forget_old_submissions
from apps.decisions import health
from apps.decisions.services import evaluation


@shared_task(name=EVALUATE)
def evaluate(trial_id: int) -> None:
    close_old_connections()
    evaluation.evaluate(trial_id)


@shared_task(name="doseline.sweep")
def sweep() -> None:
    """Queues an evaluation of every trial that is behind on its revision or its date."""
    close_old_connections()
    for trial_id in evaluation.trials_behind():
        evaluate.delay(trial_id)
    forget_old_submissions()
    health.beat()


@worker_ready.connect
def sweep_at_start(**_: object) -> None:
    sweep.delay()
