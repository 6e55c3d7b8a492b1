"""What Doseline sees. A patient whose treatment ends on 23 Feb 2025 has a DLT window from 23 May to 23 Aug."""

from datetime import UTC, date, datetime

from apps.deviations.log import awaiting_without_patient
from apps.followup.services.leaving import record_withdrawal
from apps.followup.services.treatment import record_treatment
from apps.toxicity.services.entry import NewEvent
from apps.trials.services import protocols
from tests.portal.deviations.support import assess, rows
from tests.world import example


def found(world, kind):
    return [(str(row.lapse.on), row.is_major, row.lapse.text) for row in rows(world, f"dosing:{kind}")]


def test_a_higher_dose_is_a_deviation_once_it_has_both_signatures(world):
    """Two DLTs and one patient pending at 91 of 92 days: the table says stay."""
    patients = world.cohort()
    for patient in patients:
        world.treat(patient, "2025-02-23")
    for patient in patients[:2]:
        world.visit(patient, "2025-08-01", NewEvent("Dysphagia", 3, "2025-07-01"))
    world.visit(patients[2], "2025-08-22")
    decision = world.sign("dose-3", "The DLTs were brief.")
    assert found(world, "higher") == []
    world.cosign(decision)
    ((on, is_major, text),) = found(world, "higher")
    assert (on, is_major) == ("2025-08-22", True)
    assert "“Treat at Level 3”, is higher than the protocol's recommendation: Stay at Level 2" in text
    (row,) = awaiting_without_patient(world.trial)
    assess(world, row)
    assert awaiting_without_patient(world.trial) == []


def test_an_enrolment_before_its_signature_is_major_and_one_merely_recorded_late_is_minor(world):
    world.go(datetime(2025, 1, 11, 3, tzinfo=UTC))  # still 10 Jan at the sites
    world.sign()
    world.go("2025-01-15")
    world.enrol(on=date(2025, 1, 9), late_because="Done on paper.")
    world.enrol(on=date(2025, 1, 10), late_because="The network was down.")
    world.enrol()
    assert found(world, "unsigned") == [
        (
            "2025-01-09",
            True,
            "Enrolled at Level 2 before that dose was signed, on 10 Jan 2025. The reason given: Done on paper.",
        )
    ]
    assert [(on, is_major) for on, is_major, _ in found(world, "recorded-late")] == [("2025-01-10", False)]


def test_treatment_begun_after_the_reported_dlts_had_eliminated_the_dose(world):
    """The table eliminates at three DLTs in three. They began on 10 Jan, and were reported on 20 Jan."""
    window = "window: {after: treatment_end, opens: 3 months, closes: 6 months}"
    files = example(**{window: "window: {after: enrolled, closes: 28 days}"})
    world.sign_version(protocols.write_version(trial=world.trial, files=files, summary="Early", by=world.statistician))
    patients = world.cohort()
    world.go("2025-01-20")
    for patient in patients:
        world.report(patient, "Dysphagia", 3, "10 Jan 2025")
    world.go("2025-01-25")
    record_treatment(patient=patients[0], started_on=date(2025, 1, 20), by=world.nurse)
    record_treatment(patient=patients[1], started_on=date(2025, 1, 21), by=world.nurse)
    assert 2 in world.advice.eliminated
    assert [(on, is_major) for on, is_major, _ in found(world, "eliminated")] == [("2025-01-21", True)]


def test_treatment_begun_after_the_board_stopped_the_trial(world):
    first, second = world.cohort(size=2)
    world.go("2025-01-05")
    world.review("stop")
    world.go("2025-01-06")
    record_treatment(patient=first, started_on=date(2025, 1, 5), by=world.nurse)
    record_treatment(patient=second, started_on=date(2025, 1, 6), by=world.nurse)
    assert [row.lapse.patient for row in rows(world, "dosing:stopped")] == [second]


def test_a_closing_assessment_is_late_after_one_month_by_the_sites_date(world, patient):
    world.go(datetime(2025, 9, 24, 3, tzinfo=UTC))  # still 23 Sep at the site
    assert found(world, "late-closing") == []
    world.go("2025-09-24")
    text = "The DLT window closed on 23 Aug 2025. Its closing assessment"
    assert found(world, "late-closing") == [("2025-09-24", False, f"{text} is not recorded.")]
    world.visit(patient, "2025-09-24")
    assert found(world, "late-closing") == [("2025-09-24", False, f"{text} came 32 days later, on 24 Sep 2025.")]


def test_no_closing_assessment_is_late_that_was_done_in_time_or_not_needed(world, patient):
    with_dlt, withdrawn = world.enrol(), world.enrol()
    for other in (with_dlt, withdrawn):
        world.treat(other, "2025-02-23")
    world.visit(with_dlt, "2025-07-01", NewEvent("Dysphagia", 3, "20 Jun 2025"))
    world.visit(patient, "2025-09-23")
    record_withdrawal(patient=withdrawn, on=world.today, details="Moved away", by=world.nurse)
    world.go("2025-12-01")
    assert found(world, "late-closing") == []


def test_an_amendment_that_shortens_the_window_makes_no_past_assessment_late(world, patient):
    world.visit(patient, "2025-08-25")
    files = example(**{"closes: 6 months}\n  follow_up": "closes: 4 months}\n  follow_up"})
    world.sign_version(protocols.write_version(trial=world.trial, files=files, summary="Short", by=world.statistician))
    assert found(world, "late-closing") == []
