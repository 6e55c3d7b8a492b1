"""What reaches the screen through the worker, and what happens while it cannot."""

import sys

import pytest

from tests.guards.scenes import AFTER_THE_DLT, BEFORE_THE_DLT, OUT_OF_DATE, Scene
from tests.guards.services import silent_server
from tests.servers import running, wait_for


def undecided(deployment):
    deployment.wait_for_health(200)
    scene = Scene(deployment, "one_dlt_from_elimination", False)
    assert BEFORE_THE_DLT in scene.screen
    return scene


def assert_honest(scene):
    scene.deployment.wait_for_health(503)
    assert OUT_OF_DATE in scene.screen
    assert BEFORE_THE_DLT not in scene.screen
    assert OUT_OF_DATE in scene.person("nurse").open(scene.url("")).text


def assert_catches_up(scene):
    scene.wait_for_screen(AFTER_THE_DLT)
    assert OUT_OF_DATE not in scene.screen
    scene.deployment.wait_for_health(200)


def test_a_save_reaches_the_statistician_with_no_sweep_to_help_it(deployment):
    scene = undecided(deployment)
    with deployment.without_sweep():
        swept = deployment.backstage("last_sweep")

        scene.dlt_form()()

        scene.wait_for_screen(AFTER_THE_DLT)
        assert deployment.backstage("last_sweep") == swept


@pytest.mark.embedded
def test_the_embedded_sweep_notices_what_another_process_wrote(embedded):
    scene = undecided(embedded)

    scene.begin_saving_dlt_backstage()
    embedded.backstage("finish_saving")

    assert_catches_up(scene)


def test_with_the_worker_down_entry_works_no_dlt_is_missed_and_the_screen_catches_up(deployment):
    signing, enrolling = undecided(deployment), Scene(deployment, "one_dlt_from_elimination", True)
    with deployment.without_worker():
        sign, enrol = signing.signature_form(), enrolling.enrolment_form()

        signing.dlt_form()()
        assert "Nothing was signed, because the data changed" in sign().text
        enrolling.dlt_form()()
        assert "The places are frozen. Level 3 has been eliminated" in enrol().text

        assert signing.trail == enrolling.trail == ["dlt"]
        assert_honest(signing)
    assert_catches_up(signing)


@pytest.mark.services
def test_with_redis_down_entry_works_and_the_screen_catches_up(production):
    scene = undecided(production)
    with production.without("redis"):
        scene.dlt_form()()

        assert_honest(scene)
    assert_catches_up(scene)


@pytest.mark.services
def test_with_redis_never_answering_entry_works_and_the_screen_catches_up(production):
    scene = undecided(production)
    with production.without("redis"), silent_server(production.redis_port) as connections:
        scene.dlt_form()()

        wait_for(lambda: connections, "a connection to the silent server")
        assert_honest(scene)
    assert_catches_up(scene)


@pytest.mark.services
def test_a_worker_with_another_audit_key_refuses_to_start(production, tmp_path):
    undecided(production)
    command = [sys.executable, "-m", "celery", "-A", "config.celery", "worker"]
    log = tmp_path / "worker.log"

    with running(command, log, production.env | {"DOSELINE_AUDIT_KEY": "k" * 40}, tmp_path) as worker:
        assert worker.wait(60) == 2

    assert "The audit key is not the one" in log.read_text()
    assert "Traceback" not in log.read_text()
