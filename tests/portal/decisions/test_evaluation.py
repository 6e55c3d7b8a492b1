from datetime import UTC, datetime

from apps.audit import outbox
from apps.decisions.models import Evaluation
from apps.decisions.services.evaluation import evaluate, trials_behind
from apps.trials.services.setup import add_site
from tests.world import World


def test_a_change_is_announced_once_and_only_after_its_commit(world, monkeypatch, django_capture_on_commit_callbacks):
    announced = []
    monkeypatch.setattr(outbox, "announce", announced.append)
    with django_capture_on_commit_callbacks(execute=True):
        world.sign()
        assert announced == []
    assert announced == [world.trial.pk]


def test_an_evaluation_adds_no_entry_and_a_repeated_one_changes_nothing(world):
    revision = world.revision
    first = world.evaluate().evaluation
    world.go(datetime(2025, 1, 1, 20, tzinfo=UTC))
    again = world.evaluate().evaluation
    assert (world.revision, again.revision, again.at, Evaluation.objects.count()) == (revision, revision, first.at, 1)


def test_the_sweep_finds_a_trial_that_is_behind_on_its_revision_or_its_date(world):
    assert trials_behind() == [world.trial.pk]
    world.evaluate()
    assert trials_behind() == []
    world.sign()
    assert trials_behind() == [world.trial.pk]
    world.evaluate()
    world.go(datetime(2025, 1, 2, 5, 59, tzinfo=UTC))  # 23:59 in Chicago
    assert trials_behind() == []
    world.go(datetime(2025, 1, 2, 6, 0, tzinfo=UTC))
    assert trials_behind() == [world.trial.pk]


def test_the_date_is_the_latest_among_the_sites(world):
    add_site(trial=world.trial, name="Tokyo", timezone="Asia/Tokyo", by=world.admin)
    assert str(world.evaluate().advice.as_of) == "2025-01-02"


def test_a_trial_with_no_protocol_in_force_is_left_alone(db):
    with World(signed=False) as world:
        evaluate(world.trial.pk)
        assert (trials_behind(), Evaluation.objects.count()) == ([], 0)
        world.sign_version(world.trial.protocolversions.get(), "2025-02-01")
        assert trials_behind() == []
        world.go("2025-02-01")
        assert trials_behind() == [world.trial.pk]


def test_a_rule_fires_by_time_alone(world):
    world.report(world.cohort()[0], "Aspiration", 4)
    world.go("2025-04-01")
    assert world.evaluate().advice.action == "suspend"
    world.go("2025-04-02")
    assert world.standing.advice is None
    assert world.evaluate().advice.action == "de-escalate"


def test_trials_share_no_state(world):
    with World(code="OTHER", opened=None) as other:
        other.evaluate()
        world.cohort()
        assert trials_behind() == [world.trial.pk]
        assert other.advice.action == "start"
