import pytest
from django.core.exceptions import PermissionDenied

from apps.followup.cases import case_of
from apps.followup.models import ExitRuling
from apps.followup.services import leaving, rulings
from apps.toxicity.services import corrections
from apps.toxicity.services.entry import NewEvent
from tests.portal.casebook.support import amend, correct, period_of, refused, rule, status
from tests.portal.followup.test_leaving import die, withdraw
from tests.world import day


def rule_on_exit(world, patient, outcome, by=None):
    signer, outcome = world.signer(by or world.investigator), ExitRuling.Outcome(outcome)
    rulings.rule_on_exit(patient=patient, outcome=outcome, reason="Reviewed.", seen=world.revision, signer=signer)


@pytest.fixture
def dlt(world, patient):
    world.visit(patient, "2025-08-23", NewEvent("Dysphagia", 3, "1 Jun 2025"))
    return period_of(patient)


def test_a_derived_dlt_counts_until_it_is_overruled(world, patient, dlt):
    assert (world.advice.doses[1].dlts, case_of(patient).dlts_to_confirm) == (1, [dlt])
    rule(world, dlt, counts=False)
    assert (world.advice.doses[1].dlts, case_of(patient).dlts_to_confirm) == (0, [])
    rule(world, dlt, counts=True)
    assert (world.advice.doses[1].dlts, case_of(patient).dlts_to_confirm) == (1, [])


def test_a_ruling_lapses_when_its_period_or_event_is_corrected(world, patient, dlt):
    rule(world, dlt, counts=False)
    correct(world, dlt, began="2 Jun 2025")
    assert status(patient) == "dlt"
    rule(world, dlt, counts=False)
    corrections.correct_event(event=dlt.event, term="Dysphagia", unlisted=False, attribution="definite", **amend(world))
    assert status(patient) == "dlt"


def test_a_ruling_outlasts_the_natural_end_of_its_period(world, patient, dlt):
    rule(world, dlt, counts=False)
    world.visit(patient, "2025-09-10", changes={"Dysphagia": (1, "unknown")})
    assert status(patient) == "complete"


def test_an_overruled_dlt_does_not_excuse_a_worse_grade(world, patient, dlt):
    rule(world, dlt, counts=False)
    world.visit(patient, "2025-09-10", changes={"Dysphagia": (4, "Aug 2025")})
    assert status(patient) == "dlt"


def test_there_is_nothing_to_rule_on_without_a_dlt_or_a_departure(world, patient):
    period = world.report(patient, "Dysphagia", 3)
    with refused("does not meet the protocol's definition"):
        rule(world, period, counts=True)
    with refused("only for a patient who died or left"):
        rule_on_exit(world, patient, "complete")


@pytest.mark.parametrize(
    ("outcome", "treated", "dlts", "action"),
    [("dlt", 3, 1, "suspend"), ("complete", 3, 0, "suspend"), ("unevaluable", 2, 0, "fill")],
)
def test_a_ruling_on_leaving_settles_the_counts_and_the_places(world, outcome, treated, dlts, action):
    patient, *_ = world.cohort()
    withdraw(world, patient, "2025-01-01")
    with pytest.raises(PermissionDenied):
        rule_on_exit(world, patient, outcome, by=world.nurse)
    rule_on_exit(world, patient, outcome)
    counts = world.advice.doses[1]
    assert (counts.treated, counts.dlts, counts.pending, world.advice.action) == (treated, dlts, 2, action)
    if action == "fill":
        world.sign()
        assert world.enrol().assignments.get().places.cohort == 1
    with refused("no free place"):
        world.enrol()


def test_a_patient_who_left_is_asked_about_once_their_dlt_is_overruled(world, patient):
    world.go("2025-06-01")
    period = world.report(patient, "Dysphagia", 3)
    withdraw(world, patient, "2025-06-01")
    assert not case_of(patient).needs_exit_ruling
    rule(world, period, counts=False)
    assert case_of(patient).needs_exit_ruling


def test_a_dlt_heard_of_later_outweighs_a_ruling_of_unevaluable(world, patient):
    withdraw(world, patient, "2025-02-23")
    rule_on_exit(world, patient, "unevaluable")
    world.go("2025-06-01")
    world.report(patient, "Dysphagia", 3)
    assert (world.advice.doses[1].treated, world.advice.doses[1].dlts) == (1, 1)
    with refused("Overrule it first", "outcome"):
        rule_on_exit(world, patient, "complete")


@pytest.mark.parametrize(("outcome", "then"), [("complete", "pending"), ("dlt", "dlt")])
def test_a_ruling_of_no_dlt_lapses_when_the_date_of_leaving_is_corrected(world, patient, outcome, then):
    world.go("2025-08-20")
    left = withdraw(world, patient, "2025-08-20")
    rule_on_exit(world, patient, outcome)
    leaving.correct_departure(departure=left, on=day("2025-03-20"), details=left.details, **amend(world))
    assert status(patient) == then


@pytest.mark.parametrize(("died", "then"), [("2025-08-23", "pending"), ("2025-08-24", "complete")])
def test_a_death_inside_the_window_reopens_the_ruling_on_a_withdrawal(world, patient, died, then):
    withdraw(world, patient, "2025-02-23")
    rule_on_exit(world, patient, "complete")
    world.go(died)
    die(world, patient, died)
    assert status(patient) == then


def test_voiding_a_withdrawal_voids_its_ruling(world, patient):
    left = withdraw(world, patient, "2025-02-23")
    rule_on_exit(world, patient, "unevaluable")
    leaving.void_departure(departure=left, **amend(world))
    assert status(patient) == "pending"
