"""Requests that arrive together. The trail's order, not the clock, says which came first."""

from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import pytest

from tests.guards.people import at_once
from tests.guards.scenes import Scene

ROUNDS = 6
REFUSALS = {"signature": "Nothing was signed, because the data changed", "enrolment": "The places are frozen"}
CONFIRMATIONS = {"signature": "Your decision is signed", "enrolment": "is enrolled Assigned dose Level 3"}


def about_to(act, deployment):
    """A trial in which one more DLT forbids the act, with the act's form filled in."""
    scene = Scene(deployment, "one_dlt_from_elimination", act == "enrolment")
    return scene, scene.enrolment_form() if act == "enrolment" else scene.signature_form()


def test_twenty_simultaneous_enrolments_for_one_place_give_exactly_one(deployment):
    scene = Scene(deployment, "open_cohort", 1, 10)
    forms = [scene.enrolment_form(by, web) for by in ("nurse", "south_nurse") for web in range(10)]

    pages = at_once(*forms)

    assert scene.trail == ["enrolment"]
    assert sum(page.url.endswith("/enrolled/") for page in pages) == 1
    assert sum("There is no free place" in page.text for page in pages) == 19


def test_one_form_sent_twice_at_once_enrols_one_patient_and_confirms_to_both(deployment):
    scene = Scene(deployment, "open_cohort", 3, 1)
    press = scene.enrolment_form()

    first, second = at_once(press, partial(press, scene.url("enrol/", web=1)))

    assert scene.trail == ["enrolment"]
    assert "is enrolled Assigned dose Level 2" in first.text
    assert second.text == first.text


@pytest.mark.parametrize("act", REFUSALS)
def test_an_act_waits_for_a_dlt_that_is_being_saved_and_is_then_refused(deployment, act):
    scene, press = about_to(act, deployment)

    scene.begin_saving_dlt_backstage()
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(press)
        wait([answer], timeout=1)  # time for an act that ignored the lock to read the old data
        deployment.backstage("finish_saving")

    assert scene.trail == ["dlt"]
    assert REFUSALS[act] in answer.result().text


@pytest.mark.parametrize("act", REFUSALS)
def test_an_act_raced_against_a_dlt_either_comes_first_or_is_refused(deployment, act):
    lead, step = 0.0, 0.16  # the act's head start, which closes in on the point where the winner changes
    for _ in range(ROUNDS):
        scene, press = about_to(act, deployment)

        page, _ = at_once(press, scene.dlt_form(), delays=[max(-lead, 0), max(lead, 0)])

        trail = scene.trail
        assert trail in ([act, "dlt"], ["dlt"])
        assert (CONFIRMATIONS if act in trail else REFUSALS)[act] in page.text
        assert scene.person("nurse").open(scene.url("enrol/")).status == 409
        lead, step = lead - step if act in trail else lead + step, step / 2
