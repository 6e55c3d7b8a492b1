from datetime import UTC, datetime

import pytest
from django.core.exceptions import PermissionDenied

from apps.decisions.verification import verify_everything
from apps.patients.work import Rank
from apps.radiotherapy.courses import course_of
from apps.radiotherapy.forms import field_name
from apps.radiotherapy.services import plans
from apps.trials.roles import Can
from apps.trials.services.protocols import ProtocolFiles, write_version
from tests.portal.casebook.support import amend, refusal, refused, saved
from tests.portal.pages import submit, text_of, url
from tests.portal.radiotherapy.support import CORD, RULES, SOUND, accept, entry, give, items, lapses, plan_for
from tests.world import PASSWORD, day, example


def is_cleared(patient):
    return [each.is_cleared for each in course_of(patient).deliveries]


def amend_protocol(world, files):
    return world.sign_version(write_version(trial=world.trial, files=files, summary="Changed.", by=world.statistician))


def test_a_plan_is_asked_for_and_a_sound_one_leaves_nothing_to_do(world, patient):
    assert [(item.title, item.rank) for item in items(world)] == [("Radiotherapy plan", Rank.DUE)]
    give(world, plan_for(world, patient, cord="54.24"), "2025-01-06")
    assert (is_cleared(patient), items(world), lapses(world)) == ([True], [], [])


def test_a_breach_is_not_cleared_until_an_investigator_signs_and_is_then_a_lapse(world, patient, client_of):
    plan = plan_for(world, patient, cord="54.25")
    (item,) = items(world)
    assert (item.rank, item.right) == (Rank.SAFETY, Can.ATTEST)
    assert item.detail == "Spinal cord, Dmax is 54.25 Gy, and must be below 54.25 Gy."
    with pytest.raises(PermissionDenied):
        accept(world, plan, world.nurse)
    client, page = client_of(world.investigator), url(world, "accept-plan", patient=patient, plan=plan)
    assert set(refusal(client, page, password="wrong")) == {"reason", "password"}
    shown = text_of(saved(client, page, reason="The tumour is near.", password=PASSWORD))
    assert "Cleared by signature" in shown
    assert "although Spinal cord, Dmax is 54.25 Gy" in shown
    give(world, plan, "2025-01-06")
    assert (items(world), lapses(world)) == ([], [("accepted", "2025-01-01", False)])
    with refused("already signed"):
        accept(world, plan, world.principal)


def test_a_missing_value_is_no_pass_and_is_added_without_a_reason(world, patient, client_of):
    plan = plan_for(world, patient, cord="")
    assert [(item.rank, item.route) for item in items(world)] == [(Rank.SAFETY, "correct-plan")]
    client, page = client_of(world.nurse), url(world, "correct-plan", patient=patient, plan=plan)
    assert "Meets every constraint" in text_of(saved(client, page, {field_name(CORD): "44 Gy"}))
    assert set(refusal(client, page, {field_name(CORD): "45"})) == {"reason"}
    history = client.get(url(world, "record-history", patient=patient, kind="plan", record=plan))
    assert "Spinal cord, Dmax: from blank to 44 Gy" in text_of(history)
    with refused("needs no signature"):
        accept(world, plan)


def test_a_signature_lapses_with_the_values_and_does_not_come_back(world, patient):
    plan = plan_for(world, patient, cord="55")
    accept(world, plan)
    plans.correct_plan(plan=plan, entry=entry("55.0", name="First"), **amend(world))
    assert is_cleared(patient) == [True]
    for cord in ("58", "55"):
        plans.correct_plan(plan=plan, entry=entry(cord), **amend(world))
        assert is_cleared(patient) == [False]
    assert verify_everything().faults == []


def test_values_corrected_while_the_investigator_reads_them_are_not_signed(world, patient, client_of):
    plan, client = plan_for(world, patient, cord="55"), client_of(world.investigator)
    page = client.get(url(world, "accept-plan", patient=patient, plan=plan))
    plans.correct_plan(plan=plan, entry=entry("65"), **amend(world))
    assert "from 55 Gy to 65 Gy" in text_of(submit(client, page, reason="Fine.", password=PASSWORD))
    assert is_cleared(patient) == [False]


def test_a_later_signature_does_not_cover_the_fractions_before_it(world, patient):
    plan = plan_for(world, patient, cord="55")
    world.go(datetime(2025, 1, 9, 2, tzinfo=UTC))  # 20:00 on 08 Jan at the site
    entered_before = give(world, plan, "2025-01-08")
    assert lapses(world) == [("uncleared", "2025-01-08", True)]
    accept(world, plan)
    entered_late = give(world, plan, "2025-01-07") + give(world, plan, "2025-01-08", time="19:59", extra=True)
    give(world, plan, "2025-01-08", time="20:00", extra=True)
    assert set(course_of(patient).deliveries[0].given_uncleared) == {*entered_before, *entered_late}
    assert lapses(world) == [("uncleared", "2025-01-07", True), ("accepted", "2025-01-01", False)]


def test_the_form_names_each_bad_value_and_keeps_the_rest(world, patient, client_of):
    client, page = client_of(world.nurse), url(world, "new-plan", patient=patient)
    typed = {field_name(key): value for key, value in SOUND.items()} | {"on": "2 Jan 2025", "dose": "2.12"}
    typed |= {field_name(each): "yes" for each in RULES.circumstances}
    mandible = field_name("Mandible|Dmax|Gy")
    errors = refusal(client, page, typed | {field_name(CORD): "5400", mandible: "7,4"})
    assert set(errors) == {field_name(CORD), mandible}
    assert "not cGy" in errors[field_name(CORD)]
    for name, bad in [("on", "7 Jan 2025"), ("dose", "212"), ("dose", "0"), ("planned_fractions", "0")]:
        assert set(refusal(client, page, typed | {name: bad})) == {name}
    assert "Planned: 69.96 Gy in 33 fractions." in text_of(saved(client, page, typed))
    assert "already has" in refusal(client, page, typed, name="initial", planned_fractions="3", takes_over="no")["name"]


def test_a_plan_is_held_to_the_version_in_force_on_its_date(world, patient):
    amend_protocol(world, example(**{"below: 54.25 Gy": "below: 45 Gy"}))
    plan_for(world, patient, on=day("2025-01-05"))
    plan_for(world, patient, on=day("2025-01-06"), name="Boost")
    assert is_cleared(patient) == [True, False]


def test_a_plan_is_voided_only_without_fractions(world, patient, client_of):
    plan, client = plan_for(world, patient, cord="55"), client_of(world.investigator)
    acceptance, (fraction,) = accept(world, plan), give(world, plan, "2025-01-06")
    saved(client, url(world, "void-plan-acceptance", patient=patient, acceptance=acceptance), reason="Wrong patient.")
    assert is_cleared(patient) == [False]
    page = url(world, "void-plan", patient=patient, plan=plan)
    assert "Fractions are recorded" in refusal(client, page, reason="Wrong patient.")[""]
    saved(client, url(world, "void-fraction", patient=patient, fraction=fraction), reason="Wrong patient.")
    assert "No plan is recorded" in text_of(saved(client, page, reason="Wrong patient."))


def test_a_protocol_without_radiotherapy_asks_for_none(world, client_of):
    files = example()
    source = files.source[: files.source.index("\nradiotherapy:")]
    amend_protocol(world, ProtocolFiles(source, files.attachments))
    (patient,) = world.cohort(size=1)
    world.treat(patient, "2025-02-01")
    assert (items(world), lapses(world)) == ([], [])
    assert "has no radiotherapy" in text_of(
        client_of(world.nurse).get(url(world, "patient-radiotherapy", patient=patient))
    )
    with refused("has no radiotherapy", "on"):
        plan_for(world, patient)
