import pytest

from apps.followup.services.leaving import record_withdrawal
from apps.followup.services.treatment import record_treatment
from apps.followup.services.visits import report_event
from apps.toxicity.services.corrections import void_period
from apps.toxicity.services.entry import add_baseline_condition
from tests.portal.casebook.support import amend, correct, period_of, rule
from tests.portal.pages import heading_of, text_of, url
from tests.world import NewEvent, World, account, day


@pytest.fixture
def today(world, client_of):
    def look(user):
        world.evaluate()
        return text_of(client_of(user).get(url(world, "worklist")))

    return look


@pytest.mark.parametrize(
    ("who", "route"),
    [("nurse", "worklist"), ("principal", "worklist"), ("statistician", "decision"), ("dsmb", "dashboard")],
)
def test_each_role_lands_on_its_own_next_action(world, client_of, who, route):
    assert client_of(getattr(world, who)).get("/").url == url(world, route)


def test_a_member_of_several_trials_sees_where_each_stands(world, client_of):
    World(code="OTHER", opened=None, signed=False)
    world.sign()
    shown = text_of(client_of(world.nurse).get("/", follow=True))
    assert "Next patient: Level 2" in shown
    assert "The trial is not open yet" in shown


def test_someone_on_no_team_is_told_what_to_do(world, client_of):
    assert "Ask your administrator" in text_of(client_of(account("newcomer")).get("/", follow=True))


def test_before_the_protocol_is_signed_the_page_says_who_is_next(db, client_of):
    with World(signed=False) as world:
        page = client_of(world.nurse).get(url(world, "worklist"))
        assert heading_of(page) == "The trial is not open yet"
        assert "waits for the statistician's signature" in text_of(page)


def test_the_closing_assessment_falls_due_on_the_windows_last_day(world, today):
    (patient,) = world.cohort(size=1)
    world.treat(patient, "2025-02-23")
    for on, timing in (("2025-08-22", "In 1 day"), ("2025-08-23", "Due today"), ("2025-08-25", "Overdue by 2 days")):
        world.go(on)
        assert f"{timing} Patient 001: Closing assessment" in today(world.nurse)
    world.visit(patient, "2025-08-25")
    assert "Closing assessment" not in today(world.nurse)


def test_the_page_names_the_assessment_that_would_reopen_accrual(world, today):
    patients = world.cohort()
    for patient, end in zip(patients, ["2025-02-23", "2025-03-02", "2025-04-09"], strict=True):
        world.treat(patient, end)
    world.visit(patients[0], "2025-09-10")
    shown = today(world.nurse)
    assert "2 of the 3 patients at the current dose are pending" in shown
    assert (
        "Patient 002: Closing assessment Due on 02 Sep 2025, the last day of the DLT window. This would reopen" in shown
    )
    assert shown.count("would reopen") == 1


def test_a_nurse_sees_only_their_own_sites_patients(world, today):
    world.cohort()
    shown = today(world.south_nurse)
    assert "Patient 00" not in shown
    assert "3 pending patients at other sites" in shown


def test_an_investigator_is_asked_to_rule_and_a_nurse_is_not(world, today):
    first, second = world.cohort(size=2)
    world.treat(first, "2025-02-23")
    world.visit(first, "2025-06-01", NewEvent("Dysphagia", 3, "2025-05-30"))
    record_withdrawal(patient=second, on=world.today, details="Moved away", by=world.nurse)
    shown = today(world.investigator)
    assert shown.index("002: Rule on how this patient counts") < shown.index("001: Confirm or overrule a DLT")
    assert "For an investigator" not in shown
    assert today(world.nurse).count("For an investigator") == 2


def test_a_safety_rule_alerts_to_patients_under_treatment_at_that_dose_or_above_without_the_worker(world, client_of):
    earlier = world.follow(world.cohort())
    treated, _ = world.cohort(size=2)
    world.treat(treated, world.today)
    world.report(earlier[0], "Osteonecrosis", 3)
    world.cohort(size=1)
    shown = text_of(client_of(world.investigator).get(url(world, "worklist")))
    assert 'Patient 005: Review treatment at Level 3 Safety rule "Myelopathy or osteonecrosis"' in shown
    assert shown.count("Review treatment") == 1


def test_elimination_alerts_too(world, today):
    earlier = world.follow(world.cohort(), dlts=2)
    world.cohort(size=1)
    world.report(earlier[2], "Pain", 3)
    assert "Patient 004: Review treatment at Level 3 Level 3 is eliminated." in today(world.investigator)


def test_a_severe_event_under_an_unlisted_name_is_put_to_people_until_the_next_signature(world, today, client_of):
    patient = world.follow(world.cohort())[0]
    for term, grade in (("Zygomatic clicking", 3), ("Wobbliness", 2)):
        report_event(patient=patient, new=NewEvent(term, grade, "2025-07-01", unlisted=True), by=world.nurse)
    assert today(world.investigator).count("Check a term that is on no list") == 1
    signing = text_of(client_of(world.statistician).get(url(world, "sign-decision")))
    assert "Patient 001: Zygomatic clicking, grade 3" in signing
    world.sign()
    assert "on no list" not in today(world.investigator)


def test_work_across_trials_is_ordered_by_consequence_and_not_by_trial_or_date(world, client_of):
    other = World(code="OTHER", opened=None)
    (late,) = other.cohort(size=1)
    for patient in world.cohort():
        world.treat(patient, "2025-02-23")
    world.go("2025-09-01")
    other.report(late, "Sepsis", 4)
    shown = text_of(client_of(world.nurse).get("/worklist/"))
    marks = (
        "Safety (",
        "OTHER · Patient 001: First notice",
        "Holding up",
        "HN-PROTON · Patient 001: Closing",
        "Overdue (",
    )
    places = [shown.index(mark) for mark in marks]
    assert places == sorted(places)
    assert "24 hours left" in shown
    assert "Patient 00" not in text_of(client_of(world.dsmb).get("/worklist/"))


@pytest.mark.parametrize("change", ["void", "grade", "treatment"])
def test_a_confirmed_dlt_cannot_go_without_the_investigator_and_the_signer_being_told(world, today, client_of, change):
    patient = world.follow(world.cohort(), dlts=1)[0]
    period = period_of(patient)
    rule(world, period, True)
    assert "no longer counts" not in today(world.investigator)
    if change == "void":
        void_period(period=period, **amend(world))
    elif change == "grade":
        correct(world, period, grade=2)
    else:
        world.go("2025-09-01")
        dates = {"started_on": patient.enrolled_on, "ended_on": day("2025-08-01")}
        record_treatment(patient=patient, completed=True, **dates, **amend(world))
    assert "Patient 001: Check a DLT that no longer counts" in today(world.investigator)
    assert "no longer counts" in text_of(client_of(world.statistician).get(url(world, "sign-decision")))
    world.sign()
    assert "no longer counts" not in today(world.investigator)


def test_a_dlt_that_the_investigator_overrules_raises_no_caution(world, today):
    period = period_of(world.follow(world.cohort(), dlts=1)[0])
    rule(world, period, True)
    rule(world, period, False)
    assert "no longer counts" not in today(world.investigator)


def test_a_baseline_condition_that_would_mask_a_rule_is_put_to_the_investigator(world, today):
    (patient,) = world.cohort(size=1)
    for term, grade in (("Osteonecrosis", 3), ("Dysphagia", 2), ("Hypertension", 3)):
        add_baseline_condition(patient=patient, new=NewEvent(term, grade, "2024"), by=world.nurse)
    shown = today(world.investigator)
    assert "Check a severe baseline condition Osteonecrosis, grade 3" in shown
    assert shown.count("Check a severe baseline") == 1
