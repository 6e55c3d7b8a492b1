from apps.followup.cases import case_of
from apps.followup.services.treatment import record_treatment, void_treatment
from tests.portal.casebook.support import amend, refused
from tests.world import day

START, END = day("2025-01-06"), day("2025-02-20")


def test_impossible_treatment_is_refused_at_its_field(world):
    (patient,) = world.cohort(size=1)
    world.go("2025-03-01")
    for given, words, field in [
        ({"started_on": day("2024-12-31")}, "before the patient was enrolled", "started_on"),
        ({"completed": True}, "Enter the last day", "ended_on"),
        ({"ended_on": day("2025-01-05"), "completed": True}, "cannot end before it began", "ended_on"),
        ({"ended_on": day("2025-03-02"), "completed": True}, "in the future", "ended_on"),
        ({"ended_on": END}, "Say whether", "completed"),
        ({"ended_on": END, "completed": False}, "Say why", "stopped_because"),
    ]:
        with refused(words, field):
            record_treatment(patient=patient, by=world.nurse, **{"started_on": START} | given)


def test_adding_the_end_needs_no_reason_but_changing_it_does(world):
    (patient,) = world.cohort(size=1)
    world.go("2025-03-01")
    given = {"patient": patient, "started_on": START, "by": world.nurse}
    record_treatment(**given)
    record_treatment(**given, ended_on=END, completed=True)
    with refused("Give a reason.", "reason"):
        record_treatment(**given)
    void_treatment(treatment=patient.treatments.get(), **amend(world))
    assert case_of(patient).outcome.closes is None


def test_the_window_is_clamped_to_the_ends_of_short_months(world):
    (patient,) = world.cohort(size=1)
    world.treat(patient, "2025-08-31")
    outcome = case_of(patient).outcome
    assert (outcome.opens, outcome.closes) == (day("2025-11-30"), day("2026-02-28"))
