import re

import pytest

from apps.followup.cases import case_of
from apps.followup.services.visits import report_event
from apps.scales import services
from apps.scales.templatetags.scales import findings_of
from apps.toxicity.services.entry import NewEvent
from apps.trials.services.protocols import write_version
from tests.portal.casebook.support import correct, period_of, refusal, refused, saved, update
from tests.portal.pages import fields_of, text_of, url
from tests.scales import OTHER, ROWS, small
from tests.world import example


@pytest.fixture
def patient(world):
    return world.cohort(size=1)[0]


def load(world, *more, **options):
    services.load_for_all(scale=small([*ROWS, *more], **options), file="small.xlsx", by=world.admin)


def offered(page):
    return re.findall(r'name="[\w-]*grade" value="(\d)"', page.content.decode().split("New events")[0])


def test_the_starter_list_serves_until_the_pinned_version_is_loaded(world, patient, client_of):
    client, page = client_of(world.nurse), url(world, "report-event", patient=patient)
    load(world, version="6.0")
    assert "CTCAE v5.0 is not loaded yet" in text_of(client.get(page))
    assert "not a listed term" in refusal(client, page, term="Gait disturbance", grade=2, began="unknown")["term"]

    load(world)
    assert "Graded by CTCAE v5.0." in text_of(client.get(page))
    assert refusal(client, page, term="Gait disturbance", grade=1, began="unknown") == {
        "grade": "Gait disturbance has no grade 1. It has grade 2 or 3."
    }
    saved(client, page, term="gait disturbance", grade=2, began="unknown")
    assert client.get(url(world, "term-meanings"), {"term": "Xerostomia"}).json() == {
        "about": "Too little spit.",
        "grades": {"1": "A little dry", "2": "Needs sips", "3": "Cannot eat"},
    }
    findings = [finding.message for finding in findings_of(world.trial.protocolversions.get())]
    assert any("'Myelitis', which is not a term of CTCAE v5.0" in message for message in findings)


def test_a_visit_says_what_each_grade_of_an_ongoing_event_means_and_takes_a_new_one_without_script(
    world, patient, client_of
):
    load(world)
    period = world.report(patient, "Dysphagia", 2)
    client, page = client_of(world.nurse), url(world, "visit", patient=patient)
    form = client.get(page)
    assert "Grade 2 Soft food Grade 3 Tube <fed> Grade 4 Urgent" in text_of(form)
    assert "new-1-term" in fields_of(form)
    new = {"new-1-term": "Stomatitis", "new-1-grade": 1, "new-1-began": "unknown"}
    saved(client, page, {f"ongoing-{period.pk}-grade": 2, **new})
    assert period_of(patient).event.term == "Mucositis oral"


def test_an_other_term_needs_its_own_words_which_cannot_stand_for_a_listed_or_a_rules_term(world, patient):
    load(world)
    for typed, words in {
        OTHER: "Say what the event is, after a colon",
        f"{OTHER}: ": "Say what the event is, after a colon",
        f"{OTHER}: {'x' * 156}": "in fewer words",
        f"{OTHER}: xerostomia": "Choose Dry mouth",
        f"{OTHER}: late mucositis, oral": "rules depend on one like it. Did you mean Mucositis oral",
    }.items():
        with refused(words, "term"):
            report_event(patient=patient, new=NewEvent(typed, 3, "unknown", unlisted=True), by=world.nurse)
    for words in ("Black tongue", "Lip swelling"):
        assert world.report(patient, f"{OTHER} {words}", 1).event.term == f"{OTHER}: {words}"


def test_an_event_recorded_before_its_scale_was_loaded_can_still_be_followed_and_corrected(world, patient, client_of):
    report_event(patient=patient, new=NewEvent("Gait disturbance", 4, "unknown", unlisted=True), by=world.nurse)
    gait, nausea = period_of(patient), world.report(patient, "Nausea", 1)
    load(world)
    client = client_of(world.nurse)
    world.visit(patient, "2025-01-10")
    assert offered(client.get(url(world, "correct-period", patient=patient, period=gait))) == ["2", "3", "4"]
    correct(world, gait, began="01 Jan 2025")
    with refused("has no grade 1"):
        correct(world, gait, grade=1)
    for period in (gait, nausea):
        page = url(world, "correct-event", patient=patient, event=period.event)
        saved(client, page, attribution="possible", reason="Reviewed")
    update(world, patient, 2, "10 Jan 2025")
    assert (period_of(patient).event.term, period_of(patient).grade) == ("Nausea", 2)


def test_a_rule_written_with_a_v5_name_catches_the_event_under_its_v6_name(world, patient):
    files = example(**{"[CTCAE v5.0]": "[CTCAE v6.0]", "[Dysphagia, ": "[Lung infection, "})
    world.sign_version(write_version(trial=world.trial, files=files, summary="CTCAE v6.0", by=world.statistician))
    load(world, ["Infections", "Pneumonia", "-", "Tablets", "A drip", "Urgent", "Death"], version="6.0")
    world.treat(patient, "2025-02-23")
    world.visit(patient, "2025-06-01", NewEvent("Lung infection", 3, "2025-05-30"))
    assert (period_of(patient).event.term, case_of(patient).outcome.status) == ("Pneumonia", "dlt")
