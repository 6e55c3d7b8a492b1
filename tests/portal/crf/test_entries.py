from datetime import UTC, datetime

import pytest
from django.core.exceptions import PermissionDenied

from apps.audit.history import changes, entries_about
from apps.common.refusals import Outdated, Refused
from apps.crf.models import FormEntry
from apps.crf.services import correct_entry, record_entry, void_entry
from apps.crf.tables import Row
from apps.followup.services.leaving import record_withdrawal
from doseline.clinical.answers import NOT_DONE, answers_from
from tests.portal.crf.support import BASELINE, LABS, SPECIMEN, WITHOUT_MARKERS, amend, enter
from tests.world import day


def correct(world, entry, values, on=None, **more):
    given = {"reason": "Misread", "seen": world.revision, "by": world.nurse} | more
    correct_entry(entry=entry, on=day(on) or entry.on, answers=answers_from(values), **given)
    return FormEntry.objects.get(pk=entry.pk)


def test_a_correction_needs_a_reason_and_a_change_and_is_kept_in_words(world, patient):
    entry, opened = enter(world, patient, "labs", LABS), world.revision
    with pytest.raises(Refused, match="Nothing was changed"):
        correct(world, entry, LABS)
    with pytest.raises(Refused, match="Give a reason"):
        correct(world, entry, LABS | {"sodium": 141}, reason=" ")
    correct(world, entry, LABS | {"calcium": NOT_DONE, "platelets": 200})

    assert str(changes(entries_about(entry))[-1]) == (
        "Laboratory values of 23 Feb 2025: changed by Nurse "
        "(Serum calcium: from 9.4 mg/dL to Not done; Platelets: from blank to 200 × 10⁹/L)."
    )
    with pytest.raises(Outdated):
        correct(world, entry, LABS, seen=opened)


def test_every_fault_is_named_at_once_and_nothing_is_saved(world, patient):
    with pytest.raises(Refused) as refusal:
        enter(world, patient, "nutrition", {"weight": 7, "tube": True, "tracheostomy": False}, on="2025-02-24")
    assert [field for field, _ in refusal.value.faults] == ["on", "answer-weight", "answer-tube_placed"]
    with pytest.raises(Refused, match="no such form"):
        enter(world, patient, "diary", LABS)
    for stranger in (world.south_nurse, world.statistician):
        with pytest.raises(PermissionDenied):
            record_entry(patient=patient, form="labs", on=world.today, answers=answers_from(LABS), by=stranger)
    assert not FormEntry.objects.exists()


def test_a_date_runs_from_a_year_before_enrolment_to_today_at_the_site(world, patient):
    world.go(datetime(2025, 3, 1, 3, tzinfo=UTC))  # still 28 February in Chicago
    for on in ("2024-01-01", "2025-02-28"):
        enter(world, patient, "labs", LABS, on)
    for on, why in (("2023-12-31", "more than 1 year before"), ("2025-03-01", "in the future")):
        with pytest.raises(Refused, match=why):
            enter(world, patient, "labs", LABS, on)


def test_no_entry_comes_after_a_withdrawal_whichever_is_recorded_first(world, patient):
    world.go("2025-03-10")
    late = enter(world, patient, "labs", LABS, "2025-03-09")
    withdrawal = {"patient": patient, "on": day("2025-03-05"), "details": "Moved away", "by": world.nurse}
    with pytest.raises(Refused, match="is before a form entry, on 09 Mar 2025"):
        record_withdrawal(**withdrawal)
    correct(world, late, LABS, on="2025-03-04")
    record_withdrawal(**withdrawal)

    enter(world, patient, "labs", LABS, "2025-03-05")
    with pytest.raises(Refused, match="after the patient's withdrawal"):
        enter(world, patient, "labs", LABS, "2025-03-06")
    with pytest.raises(Refused, match="after the patient's withdrawal"):
        correct(world, late, LABS, on="2025-03-08")


def test_a_form_that_does_not_repeat_has_one_entry_until_that_is_voided(world, patient):
    first = enter(world, patient, "baseline", BASELINE, "2024-12-20")
    with pytest.raises(Refused, match="filled in once"):
        enter(world, patient, "baseline", BASELINE)
    correct(world, first, BASELINE | {"weight": 75})
    void_entry(entry=first, reason="Another patient's", seen=world.revision, by=world.nurse)
    second = enter(world, patient, "baseline", BASELINE)
    assert list(FormEntry.objects.all()) == [second]


def test_a_day_can_have_two_entries_but_not_the_same_one_twice(world, patient):
    enter(world, patient, "labs", LABS)
    repeated = enter(world, patient, "labs", LABS | {"potassium": 4.4})
    with pytest.raises(Refused, match="already entered"):
        enter(world, patient, "labs", LABS)
    with pytest.raises(Refused, match="already entered"):
        correct(world, repeated, LABS)


def test_a_specimen_needs_its_consent_on_its_own_date(world, patient):
    world.consent(patient, "specimens", on="2025-01-10")
    last = enter(world, patient, "specimen", SPECIMEN, "2025-02-01")
    world.consent(patient, "specimens", on="2025-02-01", answer="withdrawn")

    first = enter(world, patient, "specimen", SPECIMEN, "2025-01-10")
    for on in ("2025-01-09", "2025-02-02"):
        with pytest.raises(Refused, match="needs “Consent to research specimens”"):
            enter(world, patient, "specimen", SPECIMEN, on)
    with pytest.raises(Refused, match="needs “Consent"):
        correct(world, first, SPECIMEN, on="2025-01-09")
    assert [Row.of(entry).warnings for entry in (first, last)] == [[], ["No consent on this date"]]


def test_a_dropped_form_keeps_its_entries_and_takes_only_late_ones(world, patient):
    entry = enter(world, patient, "markers", {"p16": "Positive"}, "2025-01-05")
    amend(world, WITHOUT_MARKERS)

    assert correct(world, entry, {"p16": "Negative"}).describe() == "Marker results of 05 Jan 2025"
    assert enter(world, patient, "markers", {"p16": "Positive"}, "2025-02-22").version.number == 1
    with pytest.raises(Refused, match="no longer has this form"):
        enter(world, patient, "markers", {"p16": "Positive"}, "2025-02-23")
    assert enter(world, patient, "virus", {"p16": "Positive"}, "2025-01-05").version.number == 2


def test_a_date_in_an_answer_is_no_later_than_its_entry(world, patient):
    values = {"weight": 70, "tube": True, "tube_placed": day("2025-02-10"), "tracheostomy": False}
    with pytest.raises(Refused, match="10 Feb 2025 is after the date of this entry, 09 Feb 2025"):
        enter(world, patient, "nutrition", values, "2025-02-09")
    entry = enter(world, patient, "nutrition", values, "2025-02-10")
    with pytest.raises(Refused, match="after the date of this entry"):
        correct(world, entry, values, on="2025-02-09")
