from datetime import timedelta

from apps.common import clock
from apps.expedited.services import void_entry
from apps.notifications.collecting import survey_trials
from apps.notifications.sending import send_waiting
from apps.trials.services import protocols
from apps.trials.services.setup import end_membership
from tests.mail import smtp_server
from tests.portal.casebook.support import amend
from tests.portal.expedited.support import assess, send
from tests.portal.pages import text_of
from tests.world import day, example

AT_THE_SITES = ["investigator", "nurse", "principal", "south-nurse", "unblinded"]


def later(world, **span):
    world.go(clock.now() + timedelta(**span))


def test_a_waiting_decision_is_told_once_however_often_the_worker_looks(world, mailbox, work):
    work()
    later(world, days=2)
    world.review("continue")
    work()
    (mail,) = mailbox.messages
    assert (mail["To"], mail["Subject"]) == (
        "statistician@example.org",
        "HN-PROTON: A decision waits for your signature",
    )
    assert "https://trials.example.org/trials/hn-proton/decision/" in mail.get_content()
    world.follow(world.cohort())
    work()
    assert mailbox.told("waits for your signature") == ["statistician"] * 2


def test_an_approved_dose_and_frozen_places_are_both_told_though_the_worker_saw_neither(world, mailbox, work):
    world.sign()
    world.review("pause")
    work()
    work()
    assert mailbox.told("A dose has been approved") == AT_THE_SITES
    assert mailbox.told("Places are frozen") == sorted([*AT_THE_SITES, "statistician"])


def test_a_higher_dose_is_not_called_approved_until_its_second_signature(world, mailbox, work):
    world.follow(world.cohort(), dlts=1)
    world.follow(world.cohort("dose-2", "Careful"), dlts=3)
    world.follow(world.cohort("dose-2", "Careful"), dlts=3)  # 7 of 9, where the table says stay
    later(world, days=8)
    decision = world.sign("dose-3", "Worth trying")
    work()
    assert (mailbox.told("second signature"), mailbox.told("approved")) == (["principal"], [])
    world.cosign(decision)
    work()
    assert mailbox.told("approved") == AT_THE_SITES


def test_a_safety_rule_is_told_with_no_patient_event_or_dose(world, mailbox, work):
    world.sign()
    world.report(world.enrol(number="ZX-417"), "Osteonecrosis", 3)
    work()
    later(world, hours=1)
    work()
    assert mailbox.told("A safety rule has fired") == ["dsmb", "investigator", "principal", "statistician"]
    everything = " ".join(mail["Subject"] + mail.get_content() for mail in mailbox.messages).lower()
    assert [word for word in ("zx-417", "osteonecrosis", "level") if word in everything] == []


def test_mail_waits_for_a_server_that_is_down_and_is_then_sent_once(world, port, work, client_of):
    work()
    assert "Not yet e-mailed" in text_of(client_of(world.statistician).get("/notifications/"))
    with smtp_server(port) as mailbox:
        send_waiting()
        assert mailbox.messages == []
        for _ in range(2):
            later(world, minutes=5)
            send_waiting()
    assert mailbox.told("waits") == ["statistician"]


def test_a_refused_address_holds_up_nobody_else(world, mailbox, work):
    mailbox.refuses.add("investigator@example.org")
    world.sign()
    work()
    assert mailbox.told("approved") == AT_THE_SITES[1:]


def test_someone_who_has_left_the_team_is_neither_sent_nor_shown_it(world, mailbox, client_of):
    world.evaluate()
    survey_trials()
    end_membership(membership=world.statistician.memberships.get(), reason="Left", by=world.admin)
    send_waiting()
    assert mailbox.messages == []
    assert "You have none yet" in text_of(client_of(world.statistician).get("/notifications/"))


def test_a_deadline_is_told_to_that_sites_staff_when_near_and_when_passed(world, mailbox, work):
    (patient,) = world.cohort(size=1)
    period = world.report(patient, "Myelodysplastic syndrome", 4, attribution="unrelated")  # due in 30 days
    assess(world, period, serious=False)
    for on, near, passed in (("2025-01-29", 0, 0), ("2025-01-30", 1, 0), ("2025-01-31", 1, 0), ("2025-02-01", 1, 1)):
        world.go(on)
        work()
        assert (
            mailbox.told("must be sent by 31 Jan 2025, 23:59 CST") == ["investigator", "nurse", "principal"] * near
        ), on
        assert mailbox.told("overdue") == ["investigator", "nurse", "principal"] * passed, on


def test_a_report_that_is_due_again_is_told_again(world, mailbox, work):
    (patient,) = world.cohort(size=1)
    period = world.report(patient, "Dehydration", 4)

    def times_told():
        work()
        return mailbox.told("A safety report must be sent by 02 Jan 2025, 12:00 CST").count("nurse")

    assert times_told() == 1
    void_entry(entry=send(world, patient), **amend(world))
    assert times_told() == 2
    assess(world, period, expected=True)
    assess(world, period, "Not listed after all.", expected=False)
    assert (times_told(), times_told()) == (3, 3)


def test_an_unassessed_event_is_told_before_its_report_would_be_late(world, mailbox, work):
    (patient,) = world.cohort(size=1)
    world.report(patient, "Dehydration", 3)  # 10 working days from Wednesday 01 Jan
    for on, near, passed in (("2025-01-13", 0, 0), ("2025-01-14", 1, 0), ("2025-01-16", 1, 1)):
        world.go(on)
        work()
        assert mailbox.told("may be due by 15 Jan 2025, 23:59 CST").count("nurse") == near, on
        assert mailbox.told("may be late").count("nurse") == passed, on
    assert mailbox.told("is overdue") == []


def test_an_amendment_is_told_when_it_waits_for_the_second_signature_and_when_it_takes_effect(world, mailbox, work):
    def told():
        work()
        return mailbox.told("An amendment waits"), mailbox.told("has taken effect")

    draft = protocols.write_version(trial=world.trial, files=example(), summary="Reissued", by=world.statistician)
    assert told() == ([], [])
    protocols.sign_version(version=draft, effective_on=day("2025-01-20"), signer=world.signer(world.statistician))
    assert told() == (["principal"], [])
    protocols.cosign_version(version=draft, signer=world.signer(world.principal))
    assert told() == (["principal"], [])
    world.go("2025-01-20")
    assert told() == (["principal"], sorted([*AT_THE_SITES, "data-manager", "dsmb", "statistician"]))
