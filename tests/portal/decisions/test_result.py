import pytest

from apps.common.refusals import Refused
from apps.decisions.choices import choices_of
from tests.portal.pages import text_of, url
from tests.world import World, example


@pytest.fixture
def world(db):
    with World(example(**{"max_patients: 18": "max_patients: 6"})) as made:
        yield made


@pytest.fixture
def finished(world):
    """1/3 at Level 2 and 2/3 at Level 3: the estimates are 1.05/3.1 and 2.05/3.1, so Level 3 is nearest 0.75."""
    return world.follow(world.cohort(), dlts=1) + world.follow(world.cohort(), dlts=2)


def test_the_mtd_cannot_be_signed_while_anyone_is_pending(world):
    world.follow(world.cohort())
    world.cohort()
    assert world.evaluate().headline.text == "Accrual is complete"
    with pytest.raises(Refused, match="nothing to sign"):
        world.sign("result-3")


def test_the_signed_mtd_is_the_trials_headline_with_its_estimates(world, finished, client_of):
    assert world.sign().summary == "The MTD is Level 3"
    assert world.evaluate().headline.text == "The MTD is Level 3"
    shown = text_of(client_of(world.nurse).get(url(world, "decision")))
    assert "Level 2 3 1 0.34" in shown
    assert "Level 3 3 2 0.66" in shown
    with pytest.raises(Refused, match="already signed"):
        world.sign()


def test_a_lower_mtd_or_none_needs_a_reason_and_an_untried_dose_is_not_offered(world, finished):
    assert [choice.key for choice in choices_of(world.live)] == ["result-3", "result-2", "result-none"]
    assert world.sign("result-2", "Slow recovery at Level 3").is_effective


def test_a_late_safety_event_takes_the_mtd_back_until_the_board_has_reviewed_and_it_is_then_flagged(
    world, finished, client_of
):
    world.sign()
    world.report(finished[0], "Osteonecrosis", 3)
    standing, client = world.evaluate(), client_of(world.statistician)
    assert (standing.result, standing.needs_board, standing.can_be_signed) == (None, True, False)
    assert "It must be signed again" in text_of(client.get(url(world, "decision")))
    world.review("continue")
    assert world.evaluate().needs_signature
    flag = "A safety rule fired at or below this MTD"
    assert flag in text_of(client.get(url(world, "sign-decision")))
    assert flag in text_of(client.get(url(world, "memo", number=world.sign().number)))


def test_a_safety_rule_above_the_mtd_is_no_flag(world, finished, client_of):
    world.report(finished[-1], "Osteonecrosis", 3)
    world.review("continue")
    decision = world.sign("result-2", "The osteonecrosis at Level 3")
    assert "at or below" not in text_of(client_of(world.dsmb).get(url(world, "decision-log")))
    assert decision.dose == 2


def test_when_the_lowest_dose_is_eliminated_the_only_result_is_no_mtd(world):
    world.follow(world.cohort("dose-1", "A frail population"), dlts=3)
    assert world.evaluate().headline.text == "The trial must stop"
    assert [choice.key for choice in choices_of(world.live)] == ["result-none"]
    world.sign()
    assert world.evaluate().headline.text == "The trial ends with no MTD"
