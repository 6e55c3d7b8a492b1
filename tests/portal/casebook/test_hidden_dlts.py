from apps.followup.services.leaving import record_withdrawal
from tests.portal.pages import submit, text_of, url


def test_a_slip_of_the_pen_in_a_dlt_term_is_refused_even_as_an_unlisted_term(world, client_of):
    (patient,) = world.cohort(size=1)
    client, page = client_of(world.nurse), url(world, "report-event", patient=patient)
    given = {"unlisted": "on", "grade": 3, "began": "unknown"}
    assert "'Dysphgia' is too like 'dysphagia'" in text_of(submit(client, page, given, term="Dysphgia"))
    submit(client, page, given, term="Knee pain")
    assert [event.term for event in patient.adverseevents.all()] == ["Knee pain"]


def test_the_ruling_on_a_patient_who_left_points_out_a_listed_event_that_was_still_ongoing(world, client_of):
    (patient,) = world.cohort(size=1)
    world.report(patient, "Dysphagia", 3)
    world.report(patient, "Nausea", 3)
    record_withdrawal(patient=patient, on=world.today, details="Moved away", by=world.nurse)
    shown = text_of(client_of(world.investigator).get(url(world, "rule-on-exit", patient=patient)))
    assert "if present in the window: Dysphagia, grade 3, from 01 Jan 2025 Timeline" in shown
