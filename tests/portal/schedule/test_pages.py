from datetime import date

from icalendar import Calendar

from apps.followup.services.treatment import record_treatment
from apps.schedule.models import Mark
from tests.portal.pages import submit, text_of, url
from tests.portal.schedule.support import DENTAL, HEARING, SCAN, VISIT, state_of, with_calendar
from tests.world import World, day


def test_a_patients_page_puts_what_is_open_first_and_links_each_row_to_what_does_it(world, patient, client_of):
    page = client_of(world.nurse).get(url(world, "patient-calendar", patient=patient))
    shown = text_of(page)
    assert "1 overdue and 4 due now. The next clinic day to book is 23 Apr 2025." in shown
    assert shown.index("Overdue Dental review") < shown.index("Due Clinic visit") < shown.index("Wednesday 23 Apr 2025")
    assert "Only if cisplatin was given." in shown
    for address in (url(world, "visit", patient=patient), url(world, "new-entry", patient=patient, form="labs")):
        assert f'href="{address}"' in page.content.decode()
    read_only = text_of(client_of(world.data_manager).get(url(world, "patient-calendar", patient=patient)))
    assert "Due Clinic visit" in read_only
    assert not any(link in read_only for link in ("Record", "Fill in", "Mark as missed"))


def test_several_things_are_ticked_with_one_date_and_a_refusal_keeps_them(world, patient, client_of):
    client = client_of(world.nurse)
    refused = submit(client, url(world, "calendar-done", patient=patient), items=[SCAN, HEARING], on="21 Mar 2025")
    assert "21 Mar 2025 is in the future" in text_of(refused)
    assert refused.content.decode().count(" checked") == 2
    saved = text_of(submit(client, refused, items=[SCAN, HEARING], on="15 Mar 2025"))
    assert "Recorded as done on 15 Mar 2025. Scan was 1 day early. Hearing test was 1 day early." in saved

    mark = Mark.objects.get()
    submit(
        client, url(world, "correct-mark", patient=patient, mark=mark), items=[SCAN], on="16 Mar 2025", reason="Typo"
    )
    assert (state_of(patient, SCAN), state_of(patient, HEARING)) == ("done", "due")
    history = text_of(client.get(url(world, "record-history", patient=patient, kind="mark", record=mark)))
    assert "Scan, 1 month after the end of treatment" in history
    assert SCAN not in history
    submit(client, url(world, "void-mark", patient=patient, mark=mark), reason="Another patient's")
    assert state_of(patient, SCAN) == "due"


def test_a_reason_is_given_and_corrected(world, patient, client_of):
    client = client_of(world.nurse)
    form = client.get(f"{url(world, 'calendar-missed', patient=patient)}?item={SCAN}")
    assert "Give a reason." in text_of(submit(client, form))
    submit(client, form, note="Snow")
    address = url(world, "correct-mark", patient=patient, mark=Mark.objects.get())
    assert "Missed Scan" in (shown := text_of(submit(client, address, note="Flood", reason="Misheard")))
    assert "Flood" in shown
    submit(client, url(world, "calendar-not-needed", patient=patient), items=[HEARING], note="No cisplatin")
    assert state_of(patient, HEARING) == "not_needed"


def test_an_early_visit_counts_when_the_nurse_says_so(world, patient, client_of):
    world.visit(patient, "2025-03-14")
    client = client_of(world.nurse)
    assert "Count another visit" in text_of(client.get(url(world, "patient-calendar", patient=patient)))
    saved = submit(client, url(world, "calendar-count", patient=patient, item=VISIT), on="14 Mar 2025")
    assert "Done on 14 Mar 2025, 2 days early." in text_of(saved)


def test_the_trials_page_shows_the_users_own_sites_as_far_ahead_as_they_ask(world, patient, client_of):
    address = url(world, "calendar")
    shown = text_of(client_of(world.nurse).get(address, {"weeks": "4"}))
    assert "Due 01 Jan 2025 Patient 001 North Dental review." in shown
    assert "By 30 Mar 2025 Patient 001 North Clinic visit; Blood tests; Scan; Hearing test." in shown
    assert "23 Apr 2025" not in shown
    further = text_of(client_of(world.nurse).get(address, {"weeks": "nonsense"}))
    assert "Week of 21 Apr 2025 Wed 23 Apr 2025 Patient 001 North Clinic visit; Scan." in further
    assert "Patient 001" not in text_of(client_of(world.south_nurse).get(address))


def test_the_download_has_all_day_events_that_keep_their_uid_when_they_move(world, patient, client_of):
    def events(user, route, **arguments):
        response = client_of(user).get(url(world, route, **arguments))
        assert response["Content-Type"] == "text/calendar; charset=utf-8"
        assert b"QZX" not in response.content
        return {str(event["uid"]): event for event in Calendar.from_ical(response.content).walk("VEVENT")}

    before = events(world.nurse, "patient-ical", patient=patient)
    assert sorted(
        (event.start, event["summary"].removeprefix("HN-PROTON patient 001: ")) for event in before.values()
    ) == [
        (date(2025, 1, 1), "Dental review"),
        (date(2025, 3, 23), "Blood tests"),
        (date(2025, 3, 23), "Clinic visit"),
        (date(2025, 3, 23), "Scan"),
        (date(2025, 3, 30), "Hearing test"),
        (date(2025, 4, 23), "Clinic visit"),
        (date(2025, 4, 23), "Scan"),
    ]
    assert {(event.end - event.start).days for event in before.values()} == {1}
    record_treatment(
        patient=patient,
        started_on=day("2025-01-01"),
        ended_on=day("2025-02-25"),
        completed=True,
        reason="Two more fractions",
        by=world.nurse,
    )
    after = events(world.nurse, "trial-ical")
    assert sorted((after[uid].start - event.start).days for uid, event in before.items()) == [0, 2, 2, 2, 2, 2, 2]
    assert all(after[uid]["sequence"] > event["sequence"] for uid, event in before.items())
    assert events(world.south_nurse, "trial-ical") == {}


def test_before_treatment_a_baseline_test_that_grows_too_old_is_due_again(world, client_of):
    (patient,) = world.cohort(size=1)
    client = client_of(world.nurse)
    shown = text_of(submit(client, url(world, "calendar-done", patient=patient), items=[DENTAL]))
    assert "Nothing is due now." in shown
    assert "Once the end of treatment is recorded: Clinic visit; Blood tests; Scan; Hearing test." in shown
    world.go("2025-01-30")
    shown = text_of(client_of(world.nurse).get(url(world, "patient-calendar", patient=patient)))
    assert "from 02 Jan 2025. The one of 01 Jan 2025 is too old to count." in shown


def test_a_protocol_without_a_calendar_gives_empty_pages(db, client_of):
    with World(with_calendar("")) as world:
        (patient,) = world.cohort(size=1)
        client = client_of(world.nurse)
        assert "No protocol with a calendar is in force" in text_of(client.get(url(world, "calendar")))
        assert "puts nothing on" in text_of(client.get(url(world, "patient-calendar", patient=patient)))
        assert "nothing to choose from" in text_of(client.get(url(world, "calendar-done", patient=patient)))
