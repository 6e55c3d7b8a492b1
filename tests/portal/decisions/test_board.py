import pytest

from apps.common.refusals import Refused
from apps.decisions.models import BoardReview
from tests.portal.pages import submit, text_of, url
from tests.world import PASSWORD


@pytest.mark.parametrize(("verdict", "words"), [("pause", "paused enrolment"), ("stop", "stopped the trial")])
def test_a_pause_or_a_stop_blocks_enrolment_and_signing_at_once(world, verdict, words):
    world.cohort(size=1)
    world.review(verdict)
    for act in (world.enrol, world.sign):
        with pytest.raises(Refused, match=words):
            act()
    assert world.standing.headline.text == f"The DSMB has {words}"


def test_after_a_pause_the_places_need_the_boards_word_and_a_new_signature(world):
    world.cohort(size=1)
    world.review("pause")
    world.review("continue")
    with pytest.raises(Refused, match="frozen"):
        world.enrol()
    world.sign()
    assert world.enrol().assignments.get().places.cohort == 1


def test_continuing_leaves_open_places_open_and_answers_no_rule_that_an_enrolment_can(world):
    world.report(world.cohort()[0], "Myelitis", 3)
    world.sign()
    world.review("continue")
    assert (world.places.state, len(world.advice.unhandled)) == ("open", 1)


def test_the_boards_review_answers_a_safety_rule_at_the_lowest_dose(world):
    world.report(world.cohort("dose-1", "A frail population", size=1)[0], "Myelitis", 3)
    standing = world.evaluate()
    assert (standing.headline.text, standing.needs_board) == ("Accrual is suspended until the DSMB has reviewed", True)
    world.review("continue")
    assert (world.advice.action, world.sign().places.dose) == ("fill", 1)


def test_a_pause_goes_through_whatever_changed_but_answers_no_event_that_the_board_has_not_seen(world, client_of):
    (patient,) = world.cohort("dose-1", "A frail population", size=1)
    client = client_of(world.dsmb)
    page = client.get(url(world, "board-review"))
    world.report(patient, "Myelitis", 3)
    refused = submit(client, page, verdict="continue", reason="All is well", password=PASSWORD)
    assert 'Safety rule "Myelopathy or osteonecrosis" fired' in text_of(refused)
    submit(client, page, verdict="pause", reason="A concern", password=PASSWORD)
    assert [review.verdict for review in BoardReview.objects.all()] == ["pause"]
    assert len(world.advice.unhandled) == 1


def test_an_old_page_cannot_lift_a_pause_that_it_never_showed(world, client_of):
    client = client_of(world.dsmb)
    page = client.get(url(world, "board-review"))
    world.review("pause")
    submit(client, page, verdict="continue", reason="All is well", password=PASSWORD)
    assert world.live.board_blocks
