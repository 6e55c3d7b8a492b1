import pytest
from django.core.exceptions import PermissionDenied

from apps.common.refusals import Outdated, Refused
from apps.decisions.choices import choices_of
from apps.decisions.models import Decision
from apps.decisions.services.signing import decline_decision, sign_decision
from apps.trials.roles import Role
from apps.trials.services.protocols import write_version
from tests.portal.pages import heading_of, submit, text_of, url
from tests.world import PASSWORD, World, example


def reading(world):
    """What the statistician has in front of them now, to sign later."""
    seen = {"basis": world.live.basis, "seen": world.revision}
    return lambda choice, by=world.statistician: sign_decision(
        trial=world.trial, choice=choice, signer=world.signer(by), **seen
    )


def offered(world):
    return {choice.key: bool(choice.cosign_because) for choice in choices_of(world.live)}


def test_a_signature_records_name_time_meaning_and_opens_the_places(world):
    decision = world.sign()
    signature = decision.signature
    assert (signature.name, signature.at.isoformat()) == ("Statistician", "2025-01-01T18:00:00+00:00")
    assert signature.meaning == "Approves the recommendation: Treat at Level 2"
    assert (decision.places.cohort, decision.places.dose, decision.places.state) == (1, 2, "open")


@pytest.mark.parametrize("who", ["nurse", "principal", "dsmb", "admin"])
def test_only_a_statistician_signs(world, who):
    with pytest.raises(PermissionDenied):
        reading(world)("dose-2", getattr(world, who))


def test_a_dlt_saved_after_the_page_was_read_refuses_the_signature_and_says_how(world, escalating):
    sign = reading(world)
    world.report(escalating[1], "Pain", 3, "2025-08-01")
    with pytest.raises(Outdated) as refusal:
        sign("dose-3")
    assert [message for _, message in refusal.value.faults][1:] == [
        "Patient 002 has a DLT (before: Complete, no DLT).",
        "The recommendation went from “escalate to Level 3” to “stay at Level 2”.",
    ]
    assert Decision.objects.count() == 1


def test_a_changed_share_refuses_the_signature_even_if_the_dose_is_the_same(world):
    patients = world.cohort()
    world.follow(patients[:2])
    world.treat(patients[2], "2025-02-23")
    sign = reading(world)
    world.visit(patients[2], "2025-06-22")
    with pytest.raises(Outdated) as refusal:
        sign("dose-3")
    assert refusal.value.faults[1][1] == "Patient 003's follow-up in the window went from none to 30 of 92 days."


def test_unrelated_entries_and_midnight_leave_the_signature_good(world, escalating):
    sign = reading(world)
    world.report(escalating[1], "Nausea", 2)
    world.member("another_nurse", Role.NURSE, world.south)
    world.go("2025-08-25")
    assert sign("dose-3").places.dose == 3


def test_midnight_leaves_it_good_when_follow_up_runs_by_the_calendar(db):
    with World(example(**{"follow_up: confirmed": "follow_up: calendar"})) as world:
        for patient, end in zip(world.cohort(), ["2025-02-23", "2025-02-23", "2025-04-01"], strict=True):
            world.treat(patient, end)
        world.go("2025-09-01")
        sign, stft = reading(world), world.advice.doses[1].stft
        world.go("2025-09-02")
        assert world.advice.doses[1].stft == pytest.approx(stft + 1 / 92)
        assert sign("dose-3").dose == 3


def test_a_protocol_version_that_took_effect_since_refuses_the_signature(world):
    sign = reading(world)
    world.sign_version(write_version(trial=world.trial, files=example(), summary="Same", by=world.statistician))
    with pytest.raises(Outdated) as refusal:
        sign("dose-2")
    assert refusal.value.faults[1][1] == "Protocol version 2 has replaced 1."


def test_of_two_people_signing_the_same_page_the_second_is_told_of_the_first(world):
    sign = reading(world)
    world.sign("dose-1", "A frail population")
    with pytest.raises(Outdated) as refusal:
        sign("dose-2")
    assert "Decision 1: entered by Statistician" in refusal.value.faults[1][1]
    assert world.places.dose == 1


def test_the_same_decision_is_not_signed_twice(world):
    world.sign()
    with pytest.raises(Refused, match="already signed, as decision 1"):
        world.sign()


def test_a_lower_dose_needs_only_a_reason(world, escalating):
    with pytest.raises(Refused, match="Give your reason"):
        world.sign("dose-2")
    decision = world.sign("dose-2", "One grade 3 was slow to heal")
    assert (decision.is_override, decision.is_deviation, decision.places.dose) == (True, False, 2)


def test_a_pause_closes_open_places_until_the_next_signature(world):
    world.cohort(size=1)
    world.sign("pause-none", "The beam is down")
    with pytest.raises(Refused, match="no free place"):
        world.enrol()
    assert world.evaluate().headline.text == "The statistician has paused accrual"
    assert world.sign().places.cohort == 1
    assert [world.enrol().number for _ in range(2)] == ["002", "003"]
    assert world.places.state == "full"


def test_a_higher_dose_is_a_deviation_and_opens_only_with_the_second_signature(world, one_pending):
    decision = world.sign("dose-3", "One day short of complete")
    assert (decision.is_deviation, decision.places) == (True, None)
    with pytest.raises(Refused, match="no free place"):
        world.enrol()
    assert world.evaluate().for_cosigning == decision
    assert world.cosign(decision).places.dose == 3
    assert world.enrol().assignments.get().places.dose == 3


def test_one_person_cannot_give_both_signatures(world, one_pending):
    world.member("statistician", Role.PRINCIPAL_INVESTIGATOR)
    decision, world.principal = world.sign("dose-3", "Why not"), world.statistician
    with pytest.raises(Refused, match="another person's"):
        world.cosign(decision)


@pytest.mark.parametrize(
    "since",
    [
        lambda world, patients: world.report(patients[2], "Pain", 3),
        lambda world, patients: world.sign("dose-2"),
        lambda world, patients: (world.review("pause"), world.review("continue")),
    ],
    ids=["a DLT", "a later decision", "a DSMB pause"],
)
def test_the_second_signature_is_refused_once_the_first_is_out_of_date(world, one_pending, since):
    decision = world.sign("dose-3", "One day short of complete")
    since(world, one_pending)
    with pytest.raises(Refused, match="out of date"):
        world.cosign(decision)
    assert world.evaluate().for_cosigning is None


def test_a_declined_decision_cannot_be_signed_afterwards(world, one_pending):
    decision = world.sign("dose-3", "One day short of complete")
    decline_decision(decision=decision, reason="Wait the day", by=world.principal)
    with pytest.raises(Refused, match="does not wait"):
        world.cosign(decision)
    assert world.evaluate().needs_signature


def test_the_first_cohort_cannot_start_above_the_protocols_dose(world):
    assert offered(world) == {"dose-2": False, "dose-1": False, "pause-none": False}


def test_no_override_skips_an_untried_dose(world):
    world.follow(world.cohort("dose-1", "A frail population"))
    assert offered(world) == {"dose-2": False, "dose-1": False, "pause-none": False}
    with pytest.raises(Refused, match="skips an untried one"):
        world.sign("dose-3", "Faster")


def test_no_override_assigns_an_eliminated_dose(world):
    world.follow(world.cohort(), dlts=3)
    assert offered(world) == {"dose-1": False, "pause-none": False}


def test_no_override_lifts_a_suspension_or_escalates_from_a_cohort_that_is_not_full(world):
    world.cohort(size=2)
    assert "dose-3" not in offered(world)
    world.enrol()
    with pytest.raises(Refused, match="nothing to sign"):
        world.sign("dose-1", "Lower is safer")


def test_a_safety_rule_is_no_way_round_a_suspension(world):
    world.report(world.cohort()[0], "Myelitis", 3)
    assert offered(world) == {"dose-1": False, "pause-none": False}


def test_a_return_to_a_dose_left_for_safety_needs_the_second_signature_but_is_no_deviation(world):
    world.report(world.follow(world.cohort())[0], "Osteonecrosis", 3)
    world.follow(world.cohort())
    assert (world.advice.action, offered(world)["dose-2"]) == ("escalate", True)
    decision = world.sign()
    assert (decision.is_override, decision.is_deviation, decision.places) == (False, False, None)
    world.cosign(decision)
    world.follow([world.enrol() for _ in range(3)])
    assert offered(world) == {"dose-3": False, "dose-2": False, "dose-1": False, "pause-none": False}


def test_the_page_signs_with_the_password_and_not_without(world, client_of):
    client, page = client_of(world.statistician), url(world, "sign-decision")
    refused = submit(client, page, password="not my password", reason="Kept")
    assert "That is not your password. Nothing was signed." in text_of(refused)
    assert not Decision.objects.exists()
    assert heading_of(submit(client, refused, password=PASSWORD)) == "Next patient: Level 2"
    assert Decision.objects.get().reason == "Kept"


def test_the_page_shows_what_changed_and_does_not_carry_an_approval_over_to_another_dose(world, escalating, client_of):
    client = client_of(world.statistician)
    page = client.get(url(world, "sign-decision"))
    world.report(escalating[1], "Pain", 3, "2025-08-01")
    refused = submit(client, page, password=PASSWORD)
    assert "Patient 002 has a DLT" in text_of(refused)
    assert "Stay at Level 2 for the next cohort" in text_of(refused)
    assert "Give your reason for departing" in text_of(submit(client, refused, password=PASSWORD))
    assert heading_of(submit(client, refused, password=PASSWORD, choice="dose-2")) == "Next patient: Level 2"


def test_the_page_says_why_when_a_suspension_began_while_it_was_open(world, client_of):
    world.cohort(size=2)
    client = client_of(world.statistician)
    page = client.get(url(world, "sign-decision"))
    world.enrol()
    assert "to “suspend”" in text_of(submit(client, page, password=PASSWORD, choice="dose-1", reason="Careful"))
    assert "There is nothing to sign" in text_of(client.get(url(world, "sign-decision")))


def test_the_principal_investigator_cosigns_or_declines_from_the_page(world, one_pending, client_of):
    client = client_of(world.principal)
    world.sign("dose-3", "One day short of complete")
    world.evaluate()
    assert "Review and co-sign" in text_of(client.get(url(world, "worklist")))
    declined = submit(client, url(world, "decline-decision", number=2), reason="Wait the day")
    assert "declined decision 2: Wait the day" in text_of(declined)
    world.sign("dose-3", "Asked again")
    page = client.get(url(world, "cosign-decision", number=3))
    assert "logged as a deviation" in text_of(page)
    assert heading_of(submit(client, page, password=PASSWORD)) == "Next patient: Level 3"
