"""Grade 4 mucositis from 1 February must have its last day at grade 3 or worse by 1 May."""

import pytest

from doseline import Attribution, GradePeriod, Patient
from doseline.clinical.safety import safety_events
from tests.engine.support import HN, on


def period(grade, start, end=None, term="Mucositis oral", **more):
    return GradePeriod(term, grade, on(start), end and on(end), **more)


def events(*periods, as_of="2026-06-01", **more):
    return safety_events(HN.safety, Patient("1", 2, on("2025-01-10"), periods=periods, **more), on(as_of))


def fired(*periods, **more):
    return [event.fired_on.isoformat() for event in events(*periods, **more)]


def test_an_event_resolves_in_time_on_the_last_day_allowed():
    assert fired(period(4, "2025-02-01", "2025-05-01")) == []
    assert fired(period(4, "2025-02-01", "2025-05-02")) == ["2025-05-02"]


def test_an_ongoing_episode_fires_by_time_alone_whenever_the_patient_was_seen():
    assert fired(period(4, "2025-02-01"), as_of="2025-05-01") == []
    assert fired(period(4, "2025-02-01"), as_of="2025-05-02", last_assessed=on("2025-02-01")) == ["2025-05-02"]


def test_the_clock_starts_on_the_first_day_at_the_rules_grade():
    assert fired(period(3, "2025-01-15", "2025-01-31"), period(4, "2025-02-01", "2025-05-01")) == []


def test_adjoining_periods_are_one_episode_and_a_gap_ends_it():
    assert fired(period(4, "2025-02-01", "2025-02-10"), period(3, "2025-02-11")) == ["2025-05-02"]
    assert fired(period(4, "2025-02-01", "2025-02-10"), period(3, "2025-02-12")) == []


def test_a_milder_grade_may_go_on_for_ever():
    assert fired(period(4, "2025-02-01", "2025-02-10"), period(2, "2025-02-11")) == []


def test_another_term_does_not_prolong_an_episode():
    assert fired(period(4, "2025-02-01", "2025-02-10"), period(3, "2025-02-11", term="Aspiration")) == []


@pytest.mark.parametrize(
    ("mild_until", "relapse", "fires"),
    [("2025-02-19", "2025-02-20", "2025-05-02"), ("2025-06-30", "2025-07-01", "2025-07-01")],
)
def test_a_milder_spell_does_not_resolve_an_episode_that_relapses(mild_until, relapse, fires):
    first = period(4, "2025-02-01", "2025-02-10"), period(2, "2025-02-11", mild_until)
    assert fired(*first, period(3, relapse)) == fired(*first, period(4, relapse)) == [fires]


def test_an_answered_spell_does_not_hide_a_second_one_in_the_same_episode():
    answered = period(4, "2025-02-01", "2025-05-31", handled=True), period(1, "2025-06-01", "2025-08-31")
    found = events(*answered, period(4, "2025-09-01"))
    assert [(event.fired_on, event.handled) for event in found] == [(on("2025-05-02"), True), (on("2025-12-02"), False)]


def test_a_return_to_the_baseline_grade_is_resolution():
    assert (
        fired(period(3, "2024-12-01", "2025-01-31"), period(4, "2025-02-01", "2025-02-10"), period(3, "2025-02-11"))
        == []
    )


def test_a_baseline_condition_fires_no_rule_until_it_worsens():
    baseline = period(3, "2024-12-01", "2025-01-31", term="Myelitis")
    assert fired(baseline, period(3, "2025-02-01", term="Myelitis")) == []
    assert fired(baseline, period(4, "2025-02-01", term="Myelitis")) == ["2025-02-01"]


def test_an_episode_fires_a_plain_rule_again_only_by_getting_worse():
    answered = period(3, "2025-02-01", "2025-02-10", term="Myelitis", handled=True)
    assert [event.handled for event in events(answered, period(3, "2025-02-11", term="Myelitis"))] == [True]
    assert [event.handled for event in events(answered, period(4, "2025-02-11", term="Myelitis"))] == [True, False]


def test_neither_an_overruled_dlt_nor_an_unevaluable_patient_silences_a_rule():
    assert fired(period(3, "2025-02-01", term="Myelitis", counts=False), evaluable=False) == ["2025-02-01"]


@pytest.mark.parametrize(
    ("attribution", "fires"), [(None, True), (Attribution.POSSIBLE, True), (Attribution.UNLIKELY, False)]
)
def test_a_death_fires_unless_it_is_known_to_be_unrelated(attribution, fires):
    assert bool(fired(period(5, "2025-02-01", term="Sepsis", attribution=attribution))) == fires
