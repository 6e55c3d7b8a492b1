import re
from datetime import timedelta

import pytest

from apps.common import clock
from apps.followup.services.leaving import record_withdrawal
from tests.portal.pages import heading_of, text_of, url

HTMX = {"HX-Request": "true"}


@pytest.fixture
def screen(world, client_of):
    def look(user, evaluated=True):
        if evaluated:
            world.evaluate()
        return client_of(user).get(url(world, "decision"))

    return look


def test_the_statistician_reads_the_recommendation_and_all_that_it_rests_on(world, one_pending, screen):
    page = screen(world.statistician)
    shown = text_of(page)
    assert heading_of(page) == "Stay at Level 2 for the next cohort."
    assert "Level 2 Current 3 2 1 0.989" in shown
    assert "003 Level 2 23 May 2025 to 23 Aug 2025 22 Aug 2025 91 of 92 0.989" in shown
    assert "3 2 1 STFT ≥ 0.99 STFT < 0.99 ◀ This row" in shown
    assert shown.count("This row") == 1
    assert "Patient 001 was enrolled at Level 2, and has a DLT." in shown


def test_site_staff_read_the_same_screen_with_the_recommendation_marked_as_not_approved(world, escalating, screen):
    page = screen(world.nurse)
    assert heading_of(page) == "No dose is approved yet"
    assert "Recommendation only: not approved Escalate to Level 3" in text_of(page)
    assert "Review and sign" not in text_of(page)
    assert "Enrol a patient" not in text_of(page)


def test_after_an_override_the_recommendation_is_still_marked_as_not_approved(world, escalating, screen):
    world.sign("dose-2", "Careful")
    page = screen(world.nurse)
    assert heading_of(page) == "Next patient: Level 2"
    assert "Recommendation only: not approved Escalate to Level 3" in text_of(page)


def test_a_suspension_gives_the_earliest_date_that_it_can_lift(world, screen):
    for patient, end in zip(world.cohort(), ["2025-02-23", "2025-03-02", "2025-03-09"], strict=True):
        world.treat(patient, end)
    # Two of the three must complete, and the second window closes six months after 2 March.
    assert heading_of(screen(world.statistician)) == "Accrual is suspended until at least 02 Sep 2025"


def test_an_outdated_recommendation_is_not_shown_at_all(world, escalating, screen):
    world.evaluate()
    world.report(escalating[1], "Pain", 3, "2025-08-01")
    shown = text_of(screen(world.statistician, evaluated=False))
    assert "The recommendation is out of date" in shown
    assert "Escalate" not in shown
    assert "Review and sign" not in shown


def test_the_screen_is_sent_again_only_when_it_has_changed(world, screen, client):
    poll = re.search(r'hx-get="([^"]+)"', screen(world.statistician).content.decode())[1]
    assert client.get(poll, headers=HTMX).status_code == 204
    world.sign()
    assert heading_of(client.get(poll, headers=HTMX)) == "Next patient: Level 2"
    client.logout()
    assert client.get(poll, headers=HTMX).headers["HX-Refresh"] == "true"


def test_no_page_is_kept_for_the_back_button(world, screen):
    assert "no-store" in screen(world.nurse).headers["Cache-Control"]


def test_a_memo_keeps_the_figures_that_were_signed(world, one_pending, client_of):
    decision = world.sign()
    world.report(one_pending[2], "Pain", 3)
    shown = text_of(client_of(world.dsmb).get(url(world, "memo", number=2)))
    assert "Level 2 Current 3 2 1 0.989" in shown
    assert "Signed electronically on 23 Aug 2025, 12:00 CDT" in shown
    assert "places are frozen" in shown
    assert decision.signature.digest in shown
    assert world.trial.trail.entries.get(position=decision.revision).mac in shown


def test_the_log_lists_decisions_and_reviews_newest_first(world, client_of):
    world.cohort("dose-1", "A frail population", size=1)
    world.review("pause")
    shown = text_of(client_of(world.nurse).get(url(world, "decision-log")))
    assert re.search("paused enrolment.*1. Treat at Level 1 Override.*A frail population.*frozen. Enrolled 001", shown)


def test_after_the_board_says_continue_no_screen_says_that_it_has_paused(world, screen):
    world.sign()
    world.review("pause")
    world.go("2025-01-09")
    world.review("continue")
    shown = text_of(screen(world.statistician))
    assert "The DSMB paused enrolment on 01 Jan 2025. The DSMB's latest recommendation is to continue." in shown
    assert "has paused" not in shown


def test_a_pending_patient_who_has_left_is_shown_as_awaiting_a_ruling(world, screen):
    first, _ = world.cohort(size=2)
    record_withdrawal(patient=first, on=world.today, details="Moved away", by=world.nurse)
    shown = text_of(screen(world.statistician))
    assert "001 Awaits a ruling Died or withdrew on 01 Jan 2025" in shown
    assert shown.count("Awaits a ruling") == 1


def test_no_row_of_the_table_is_marked_when_a_safety_rule_decides(world, screen):
    world.report(world.follow(world.cohort())[0], "Osteonecrosis of jaw", 3)
    shown = text_of(screen(world.statistician))
    assert "No row is marked" in shown
    assert "This row" not in shown


def test_the_worker_is_called_late_only_after_a_few_seconds(world, screen):
    world.evaluate()
    world.sign()
    assert "out of date for a moment" in text_of(screen(world.nurse, evaluated=False))
    world.go(clock.now() + timedelta(seconds=6))
    assert "tell your administrator" in text_of(screen(world.nurse, evaluated=False))
