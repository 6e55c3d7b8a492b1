from apps.followup.services.leaving import record_withdrawal
from tests.portal.casebook.support import refusal
from tests.portal.pages import submit, text_of, url

NEAR_MISSES = {
    "Dysphgia": "Dysphagia",
    "Mucositis": "Laryngeal mucositis, Mucositis oral, Pharyngeal mucositis",
    "Dysphagia (late)": "Dysphagia",
    "Oral mucositis late": "Mucositis oral",
    "Dermatitis": "Dermatitis radiation",
    "Osteonecrosis of mandible": "Osteonecrosis",
}


def test_a_term_near_one_that_a_rule_names_is_refused_even_as_an_unlisted_term(world, client_of):
    (patient,) = world.cohort(size=1)
    client, page = client_of(world.nurse), url(world, "report-event", patient=patient)
    given = {"unlisted": "on", "grade": 3, "began": "unknown"}
    for typed, meant in NEAR_MISSES.items():
        error = refusal(client, page, **given, term=typed)["term"]
        assert f"rules depend on one like it. Did you mean {meant}" in error
    submit(client, page, given, term="Gout")
    assert [event.term for event in patient.adverseevents.all()] == ["Gout"]


def test_the_ruling_on_a_patient_who_left_points_out_a_listed_event_that_was_still_ongoing(world, client_of):
    (patient,) = world.cohort(size=1)
    world.report(patient, "Dysphagia", 3)
    world.report(patient, "Nausea", 3)
    record_withdrawal(patient=patient, on=world.today, details="Moved away", by=world.nurse)
    shown = text_of(client_of(world.investigator).get(url(world, "rule-on-exit", patient=patient)))
    assert "if present in the window: Dysphagia, grade 3, from 01 Jan 2025 Timeline" in shown
