import pytest

from apps.amendments.effect import effect_of
from apps.audit.models import Entry
from apps.crf.services import record_entry
from apps.decisions.models import Decision
from apps.decisions.verification import verify_everything
from apps.trials.models import ProtocolVersion
from apps.trials.selectors import version_in_force
from apps.trials.services.protocols import sign_version, write_version
from doseline.clinical.answers import answers_from
from tests.portal.casebook.support import errors_of, saved
from tests.portal.pages import submit, text_of, url
from tests.world import PASSWORD, day, example

GRADE_2_DYSPHAGIA = {"Dry mouth, Hearing impaired], grade: 3": "Dry mouth, Hearing impaired], grade: 2"}


def draft(world, changes):
    return write_version(trial=world.trial, files=example(**changes), summary="A change.", by=world.statistician)


@pytest.fixture
def escalated(world):
    """Three patients had grade 2 dysphagia at Level 2 and no DLT, and places are open at Level 3."""
    world.sign()
    patients = [world.enrol(), world.enrol(), world.enrol(world.south)]
    world.follow(patients)
    for patient in patients:
        world.report(patient, "Dysphagia", 2, "1 Jul 2025", "5 Jul 2025")
    world.sign()
    return patients


def test_both_signers_see_the_differences_and_the_effect_and_it_comes_true(world, escalated, client_of):
    version = draft(world, GRADE_2_DYSPHAGIA)
    for user, route in ((world.statistician, "sign-version"), (world.principal, "cosign-version")):
        client, entries = client_of(user), Entry.objects.count()
        page = client.get(url(world, route, version=version))
        for words in (
            "1 difference from version 1, which is in force",
            "Events › Number 3 (Terms: Dysphagia, Aspiration, Dry mouth, Hearing…) › Grade 3 2",
            "It would change the recommendation",
            "Now, under version 1 Escalate to Level 3",
            "Under version 2 De-escalate to Level 1",  # the printed table eliminates at 3/3
            "The open places at Level 3 would freeze until a new dose is signed. Level 3 has been eliminated.",
            "Level 2 DLTs 0 3 Level 2 Eliminated no yes",
            "003 Level 2 Complete, no DLT DLT",
            "+ - {terms: [Dysphagia, Aspiration, Dry mouth, Hearing impaired], grade: 2}",
        ):
            assert words in text_of(page)
        assert (Entry.objects.count(), world.places.state, world.advice.next_dose) == (entries, "open", 3)
        saved(client, page, password=PASSWORD)
    assert (world.places.state, world.advice.next_dose) == ("frozen", 1)

    world.sign()
    assert [(each.version.number, each.dose) for each in Decision.objects.all()] == [(1, 2), (1, 3), (2, 1)]
    report = verify_everything()
    assert (report.faults, report.warnings) == ([], [])
    afterwards = text_of(client.get(url(world, "version-changes", version=version)))
    assert "1 difference from version 1" in afterwards
    assert "recommendation" not in afterwards


def test_patients_are_named_only_to_those_who_may_read_them(world, escalated, client_of):
    page = url(world, "version-changes", version=draft(world, GRADE_2_DYSPHAGIA))
    for user, named, rest in [
        (world.nurse, ["001", "002"], "1 patient whose"),
        (world.south_nurse, ["003"], "2 patients whose"),
        (world.dsmb, [], "3 patients whose"),
    ]:
        shown = text_of(client_of(user).get(page))
        assert [number for number in ("001", "002", "003") if number in shown] == named
        assert rest in shown


def test_a_signature_is_refused_if_the_effect_has_changed_since_it_was_read(world, client_of):
    patients = world.follow(world.cohort())
    client = client_of(world.statistician)
    page = client.get(url(world, "sign-version", version=draft(world, GRADE_2_DYSPHAGIA)))
    assert "It would not change the recommendation" in text_of(page)
    world.report(patients[0], "Dysphagia", 2, "1 Jul 2025")
    again = submit(client, page, password=PASSWORD)
    assert "the data changed" in errors_of(again)[""]
    assert "001 Level 2 Complete, no DLT DLT" in text_of(again)
    world.report(patients[1], "Fatigue", 1)
    saved(client, again, password=PASSWORD)


def test_what_becomes_of_open_places(world):
    patient, _ = world.cohort(size=2)
    world.report(patient, "Myelitis", 2)
    assert (
        "stay open, with 2 free places, in place of 1"
        in effect_of(draft(world, {"cohort_size: 3": "cohort_size: 4"})).places.text
    )
    assert "would close" in effect_of(draft(world, {"cohort_size: 3": "cohort_size: 2"})).places.text
    effect = effect_of(draft(world, {"of jaw]\n    grade: 3": "of jaw]\n    grade: 2"}))
    assert "Myelopathy or osteonecrosis" in effect.places.because
    assert [(each.old, each.new) for each in effect.patients] == [
        ("Pending", "Pending; fires the safety rule “Myelopathy or osteonecrosis”")
    ]


def test_a_draft_is_also_compared_with_a_signed_version_that_it_would_overtake(world, client_of):
    world.sign_version(draft(world, {"max_patients: 18": "max_patients: 21"}), "2025-06-01")
    version = draft(world, {"Level 3]": "Level 3, Level 4]"})
    shown = text_of(client_of(world.statistician).get(url(world, "sign-version", version=version)))
    assert "1 difference from version 1, which is in force" in shown
    assert "2 differences from version 2, which is signed to take effect on 01 Jun 2025" in shown
    assert "Most patients in the trial 21 18" in shown


def test_an_amendment_that_is_co_signed_late_does_not_reach_back(world, client_of):
    version = draft(world, {"max_patients: 18": "max_patients: 21"})
    sign_version(version=version, effective_on=day("2025-01-05"), signer=world.signer(world.statistician))
    world.go("2025-01-10")
    client = client_of(world.principal)
    page = client.get(url(world, "cosign-version", version=version))
    assert "from 10 Jan 2025 (the statistician chose 05 Jan 2025, which has passed)" in text_of(page)
    saved(client, page, password=PASSWORD)
    assert [version_in_force(world.trial, day(on)).number for on in ("2025-01-09", "2025-01-10")] == [1, 2]
    signed = ProtocolVersion.objects.last()
    assert signed.cosignature.digest == signed.digest


def test_entered_answers_survive_a_changed_form_and_a_removed_one(world, client_of):
    (patient,) = world.cohort(size=1)
    given = {"patient": patient, "on": world.today, "by": world.nurse}
    answers = answers_from({"weight": 71.5, "tube": False, "tracheostomy": True})
    weighed = record_entry(form="nutrition", answers=answers, **given)
    stained = record_entry(form="markers", answers=answers_from({"p16": "Equivocal"}), **given)
    changes = {
        "label: Weight, kind: number, unit: kg, min: 25, max: 300}": "label: Weight, kind: number, unit: lb, min: 80}",
        "      - {id: tracheostomy, label: Tracheostomy in place, kind: yes-no}\n": "",
        "  - id: markers\n    title: Marker results": "  - id: viruses\n    title: Viruses",
    }
    version, client = draft(world, changes), client_of(world.nurse)
    shown = text_of(client.get(url(world, "version-changes", version=version)))
    for words in ("Fields › Weight › Unit kg lb", "Tracheostomy in place Removed", "Marker results Removed"):
        assert words in shown
    world.sign_version(version)

    shown = text_of(client.get(url(world, "entry", patient=patient, entry=weighed)))
    assert "Weight 71.5 kg" in shown
    assert "Tracheostomy in place Yes" in shown
    assert "p16 Equivocal" in text_of(client.get(url(world, "entry", patient=patient, entry=stained)))
    assert "Marker results" in text_of(client.get(url(world, "patient-forms", patient=patient)))
    page = url(world, "correct-entry", patient=patient, entry=weighed)
    assert "72 kg" in text_of(saved(client, page, {"answer-weight": "72"}, reason="Misread."))
    assert verify_everything().faults == []
