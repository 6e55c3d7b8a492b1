"""An event's details. Today is 23 Feb 2025."""

import pytest

from apps.followup.cases import case_of
from apps.followup.services.leaving import record_death
from apps.toxicity.assessment import most_related
from apps.toxicity.models import EventDetails
from apps.toxicity.services import corrections
from apps.toxicity.services.details import void_details
from tests.portal.casebook.support import HOSTILE, amend, refusal, refused, rule, saved, update
from tests.portal.expedited.support import ADMITTED, assess
from tests.portal.pages import text_of, url

PROTONS, DRUGS = "Proton radiotherapy", "Systemic therapy"


def attribution_of(period):
    period.event.refresh_from_db()
    return period.event.attribution


@pytest.mark.parametrize(
    ("each", "overall"),
    [
        (["unrelated", "unlikely"], "unlikely"),
        (["probable", "possible"], "probable"),
        (["unrelated", ""], ""),
        (["probable", ""], ""),
        (["", "definite"], "definite"),
    ],
)
def test_the_most_related_treatment_governs_and_an_unknown_one_could_be_any(each, overall):
    assert most_related(each) == overall


def test_the_events_attribution_follows_its_treatments_and_a_ruling_lapses_with_it(world, patient):
    world.go("2025-06-01")
    period = world.report(patient, "Dysphagia", 3, attribution="definite")
    rule(world, period, counts=False)
    assess(world, period, attributions={PROTONS: "definite"})
    assert (attribution_of(period), case_of(patient).outcome.status) == ("definite", "pending")

    lower = {PROTONS: "possible", DRUGS: "unrelated"}
    with refused("relation to treatment from definite to possible", "reason"):
        assess(world, period, attributions=lower)
    assess(world, period, "Reviewed.", attributions=lower)
    assert (attribution_of(period), case_of(patient).outcome.status) == ("possible", "dlt")

    correction = {"event": period.event, "term": "Dysphagia", "unlisted": False, "attribution": "unrelated"}
    with refused("recorded for each treatment", "attribution"):
        corrections.correct_event(**correction, **amend(world))
    void_details(details=period.event.details.get(), **amend(world))
    corrections.correct_event(**correction, **amend(world))
    assert attribution_of(period) == "unrelated"


def test_filling_in_a_blank_needs_no_reason_and_changing_an_answer_does(world, patient):
    period = world.report(patient, "Dehydration", 3)
    assess(world, period, serious=False, narrative="Thirsty.")
    answers = {
        "attributions": {PROTONS: "possible", DRUGS: "unlikely"},
        "serious": False,
        "expected": False,
        "action": "none",
        "outcome": "recovering",
        "narrative": "Thirsty. Given fluids.",
    }
    assess(world, period, **answers)
    assert attribution_of(period) == "possible"
    with refused("Nothing was changed"):
        assess(world, period, **answers)
    for change, words in [
        (ADMITTED, "seriousness"),
        ({"expected": None}, "expectedness"),
        ({"action": "stopped"}, "the action"),
        ({"outcome": "unknown"}, "the outcome"),
        ({"narrative": "Given fluids."}, "the narrative"),
        ({"attributions": {PROTONS: "possible", DRUGS: "unrelated"}}, "the relation to Systemic therapy"),
    ]:
        with refused(f"because this changes {words}.", "reason"):
            assess(world, period, **answers | change)


def test_answers_that_contradict_each_other_or_the_event_are_refused(world, patient):
    period = world.report(patient, "Dehydration", 3)
    for answers, words, field in [
        ({"serious": True}, "Tick what makes", "criteria"),
        ({"serious": False, "criteria": ["disability"]}, "is serious", "serious"),
        ({"serious": True, "criteria": ["death"]}, "Record death", "criteria"),
        ({"outcome": "recovered"}, "can only be recovering, not recovered or unknown", "outcome"),
        ({"outcome": "fatal"}, "can only be", "outcome"),
        ({"attributions": {"Surgery": "possible"}}, "'Surgery'", None),
    ]:
        with refused(words, field):
            assess(world, period, **answers)


def test_an_outcome_is_cleared_when_the_course_or_a_death_contradicts_it(world, patient):
    ongoing = assess(world, world.report(patient, "Fatigue", 2), outcome="recovering")
    ended = assess(world, world.report(patient, "Nausea", 2, "2025-02-01"), outcome="not-recovered")
    update(world, patient, 0, "2025-02-20")
    record_death(patient=patient, on=world.today, term="Sepsis", by=world.nurse)
    assert [EventDetails.objects.get(pk=each.pk).outcome for each in (ongoing, ended)] == ["", ""]

    fatal = patient.gradeperiods.get(grade=5)
    with refused("always serious", "serious"):
        assess(world, fatal, serious=False)
    details = assess(world, fatal, expected=False)
    assert (details.serious, details.criteria, details.outcome) == (True, ["death"], "fatal")


def test_the_form_keeps_what_was_typed_and_the_page_and_history_show_it_in_words(world, patient, client_of):
    period, client = world.report(patient, "Dehydration", 3), client_of(world.nurse)
    assert "To assess: seriousness and expectedness" in text_of(client.get(url(world, "patient", patient=patient)))
    form = url(world, "event-details", patient=patient, event=period.event)
    typed = {"serious": "yes", "expected": "no", "relation_0": "probable", "relation_1": "unlikely"}
    assert refusal(client, form, typed, narrative=HOSTILE) == {"criteria": "Tick what makes the event serious."}

    page = text_of(saved(client, form, typed, criteria="hospitalisation", action="interrupted", outcome="recovering"))
    assert "Relation to treatment: probable (Proton radiotherapy: probable; Systemic therapy: unlikely)" in page
    assert "a stay in hospital. Unexpected. Treatment interrupted or delayed. Outcome: recovering." in page
    assert "To assess" not in page
    history = text_of(client.get(url(world, "history", patient=patient)))
    assert "Relation to Systemic therapy: Unlikely" in history
    assert "Serious because: Needed or prolonged a stay in hospital" in history

    saved(client, url(world, "correct-event", patient=patient, event=period.event), term="Nausea", reason="Slip")
    assert attribution_of(period) == "probable"
    corrections.void_period(period=period, **amend(world))
    assert not EventDetails.objects.exists()
