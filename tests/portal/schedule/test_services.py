from datetime import UTC, datetime

import pytest
from django.core.exceptions import PermissionDenied

from apps.audit.history import changes, entries_about
from apps.common.refusals import Outdated, Refused
from apps.crf.services import record_entry
from apps.followup.services.leaving import correct_departure, record_death
from apps.followup.services.treatment import void_treatment
from apps.schedule.models import Mark
from apps.schedule.services import correct_mark, record_done, record_not_done, void_mark
from apps.trials.services.protocols import write_version
from doseline.clinical.answers import NOT_DONE, UNKNOWN, answers_from
from tests.portal.schedule.support import (
    DENTAL,
    HEARING,
    LABS,
    SCAN,
    SECOND_SCAN,
    SMALL,
    VISIT,
    state_of,
    with_calendar,
)
from tests.world import day

MISSED, NOT_NEEDED = Mark.Kind.MISSED, Mark.Kind.NOT_NEEDED


def tick(world, patient, on, *items, **more):
    return record_done(patient=patient, items=items, on=day(on), **{"by": world.nurse} | more)


def test_a_visit_a_form_and_a_tick_each_do_their_own(world, patient):
    world.visit(patient, "2025-03-20")
    assert [state_of(patient, key) for key in (VISIT, LABS, SCAN)] == ["done", "due", "due"]
    answers = answers_from({"sodium": 140, "potassium": 4, "creatinine": 1, "calcium": 9})
    record_entry(patient=patient, form="labs", on=day("2025-03-19"), answers=answers, by=world.nurse)
    tick(world, patient, "2025-03-15", SCAN)
    tick(world, patient, "2024-12-04", DENTAL)  # before enrolment
    assert [state_of(patient, key) for key in (LABS, SCAN, DENTAL)] == ["done", "out_of_window", "done"]


def test_a_tick_that_cannot_be_true_is_refused(world, patient):
    tick(world, patient, "2025-03-18", HEARING)
    for on, items, message in [
        ("2025-03-21", [SCAN], "is in the future"),
        ("2025-02-22", [SCAN], "is before the end of treatment, on 23 Feb 2025"),
        ("2023-12-20", [DENTAL], "Check the year"),
        ("2025-03-20", [], "Tick at least one"),
        ("2025-03-20", ["nonsense"], "no longer on this patient's calendar"),
        ("2025-03-20", [SCAN, SECOND_SCAN], "cannot count both"),
        ("2025-03-20", [HEARING], "already done, on 18 Mar 2025"),
        ("2025-03-20", [VISIT], "is done by recording its visit or form"),
    ]:
        with pytest.raises(Refused, match=message):
            tick(world, patient, on, *items)
    with pytest.raises(PermissionDenied):
        tick(world, patient, "2025-03-20", SCAN, by=world.south_nurse)
    with pytest.raises(Outdated):
        tick(world, patient, "2025-03-20", SCAN, seen=world.revision - 1)
    tick(world, patient, "2025-03-20", SCAN)
    with pytest.raises(Refused, match="cannot count both"):
        tick(world, patient, "2025-03-20", SECOND_SCAN)
    assert Mark.objects.count() == 2


def test_only_what_could_have_been_done_is_missed_and_only_what_is_conditional_is_not_needed(world, patient):
    def excuse(kind, item, note="The scanner was down"):
        return record_not_done(patient=patient, items=[item], kind=kind, note=note, by=world.nurse)

    for arguments, message in [
        ((MISSED, SECOND_SCAN), "its window opens on 16 Apr 2025"),
        ((MISSED, SCAN, " "), "Give a reason"),
        ((NOT_NEEDED, SCAN), "is required for every patient"),
    ]:
        with pytest.raises(Refused, match=message):
            excuse(*arguments)
    excuse(MISSED, SCAN)
    excuse(NOT_NEEDED, HEARING, "No cisplatin")
    assert (state_of(patient, SCAN), state_of(patient, HEARING)) == ("missed", "not_needed")
    with pytest.raises(Refused, match="already marked as missed"):
        excuse(MISSED, SCAN)
    tick(world, patient, "2025-03-20", SCAN)  # it was repaired after all
    assert state_of(patient, SCAN) == "done"


def test_a_correction_shows_in_words_and_a_void_makes_it_due_again(world, patient):
    mark = tick(world, patient, "2025-03-18", SCAN, HEARING)
    given = {"mark": mark, "items": [SCAN], "note": "", "reason": "Wrong day", "by": world.nurse}
    with pytest.raises(Refused, match="is in the future"):
        correct_mark(on=day("2025-03-21"), seen=world.revision, **given)
    correct_mark(on=day("2025-03-15"), seen=world.revision, **given)
    assert (state_of(patient, SCAN), state_of(patient, HEARING)) == ("out_of_window", "due")
    assert {str(field) for field in changes(entries_about(mark))[-1].fields} == {
        "Date: from 18 Mar 2025 to 15 Mar 2025",
        "Hearing test, 3 to 5 weeks after the end of treatment: from done to blank",
    }
    void_mark(mark=mark, reason="Another patient's", seen=world.revision, by=world.nurse)
    assert state_of(patient, SCAN) == "due"


def test_a_tick_outlasts_the_loss_of_its_anchor(world, patient):
    tick(world, patient, "2025-03-18", SCAN)
    void_treatment(treatment=patient.treatments.get(), reason="A slip", seen=world.revision, by=world.nurse)
    assert state_of(patient, SCAN) is None
    world.treat(patient, "2025-02-20")
    assert state_of(patient, SCAN) == "done"


def test_after_death_only_what_is_due_at_death_can_be_dated(world, patient):
    record_death(patient=patient, on=day("2025-03-18"), term="Sepsis", by=world.nurse)
    with pytest.raises(Refused, match="after the patient left the trial"):
        tick(world, patient, "2025-03-19", SCAN)
    tick(world, patient, "2025-03-20", autopsy := "autopsy-after-death-0m30d")
    assert [state_of(patient, key) for key in (SCAN, SECOND_SCAN, autopsy)] == ["not_needed", None, "done"]
    moved = {"on": day("2025-03-17"), "details": "", "reason": "By the certificate", "seen": world.revision}
    correct_departure(departure=patient.departures.get(), by=world.nurse, **moved)
    assert patient.departures.get().on == day("2025-03-17")


def test_a_window_closes_at_the_sites_midnight(world, patient):
    world.go(datetime(2025, 3, 31, 4, 59, tzinfo=UTC))  # 23:59 on 30 Mar in Chicago
    assert state_of(patient, SCAN) == "due"
    with pytest.raises(Refused, match="is in the future"):
        tick(world, patient, "2025-03-31", SCAN)
    world.go(datetime(2025, 3, 31, 5, 0, tzinfo=UTC))
    assert state_of(patient, SCAN) == "overdue"


def test_an_amendment_counts_from_its_date_unless_a_later_one_overtakes_it(world, patient):
    def amend(calendar, effective_on):
        version = write_version(trial=world.trial, files=with_calendar(calendar), summary="More", by=world.statistician)
        world.sign_version(version, effective_on)

    weekly = "  - {id: %s, title: T, when: [{after: treatment_end, at: 1 week, every: 1 week, until: 8 weeks}]}\n"
    amend(SMALL + weekly % "dropped", "2025-04-01")
    amend(SMALL + weekly % "added", "2025-03-25")
    assert state_of(patient, "added-after-treatment_end-0m35d") is None
    world.go("2025-04-07")
    assert [state_of(patient, f"added-after-treatment_end-0m{days}d") for days in (28, 35, 42, 49)] == [
        None,  # 23 Mar
        "missed",
        "overdue",
        "upcoming",
    ]
    assert state_of(patient, "dropped-after-treatment_end-0m42d") is None


def test_a_form_with_no_value_in_it_does_nothing(world, patient):
    nothing = {"sodium": NOT_DONE, "potassium": NOT_DONE, "creatinine": UNKNOWN, "calcium": NOT_DONE}
    for values, state in ((nothing, "due"), (nothing | {"sodium": 140}, "done")):
        record_entry(patient=patient, form="labs", on=world.today, answers=answers_from(values), by=world.nurse)
        assert state_of(patient, LABS) == state


def test_an_early_tick_cannot_pass_over_an_earlier_occurrence(world, patient):
    world.go("2025-04-15")
    with pytest.raises(Refused, match="comes first, and is still to do"):
        tick(world, patient, "2025-04-15", SECOND_SCAN)
    record_not_done(patient=patient, items=[SCAN], kind=MISSED, note="Unwell", by=world.nurse)
    mark = tick(world, patient, "2025-04-15", SECOND_SCAN)
    assert state_of(patient, SECOND_SCAN) == "out_of_window"
    given = {"mark": mark, "items": [SECOND_SCAN], "note": "", "reason": "Wrong day", "by": world.nurse}
    with pytest.raises(Refused, match="even before the window"):
        correct_mark(on=day("2025-03-15"), seen=world.revision, **given)
