"""From an empty database to a signed MTD. The trial's four years are entered afterwards, as past dates."""

import re
import subprocess
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.browser.steps import add_event, fill, follow, heading, press, sign, typed, window_of
from tests.eligible import fill_in_checklist
from tests.servers import DOSELINE, clean_environment, portal

PASSWORD = "a password of some length"
ROLES = ("Statistician", "Principal investigator", "Nurse", "DSMB member")
# Each cohort's recommendation, by the protocol's table, and its DLTs. Level 3 reaches 12 patients, 9 with a DLT.
COHORTS = (
    ("Start the first cohort at Level 2.", 1),
    ("Escalate to Level 3 for the next cohort.", 2),
    ("Stay at Level 3 for the next cohort.", 2),
    ("Stay at Level 3 for the next cohort.", 3),
    ("Stay at Level 3 for the next cohort.", 2),
)


def choose_password(page, button):
    fill(page, {"New password": PASSWORD, "New password again": PASSWORD})
    press(page, button)


def invite(admin, role, page):
    follow(admin, "People")
    follow(admin, "Invite a person")
    fill(admin, {"Full name": role, "E-mail address": f"{role.split()[0]}@example.org"})
    press(admin, "Create invitation")
    page.goto(admin.locator("#invitation-link").inner_text())
    choose_password(page, "Save and sign in")
    expect(page.get_by_text("You are not on any trial's team yet")).to_be_visible()
    return page


def create_trial(admin):
    follow(admin, "Administration")
    follow(admin, "Create a trial")
    admin.get_by_label("Example: Mucosal-sparing proton").check()
    fill(admin, {"Name of the first site": "Main site"})
    press(admin, "Create trial")
    for role in ROLES:
        follow(admin, "Add a member")
        admin.get_by_label("Person").select_option(label=f"{role} ({role.split()[0].lower()}@example.org)")
        admin.get_by_label(role, exact=True).check()
        press(admin, "Add member")
        expect(admin.get_by_role("rowheader", name=role)).to_be_visible()


def screen_and_sign(nurse, investigator, on):
    follow(nurse, "Screening")
    follow(nurse, "Screen a patient")
    fill(nurse, {"Date of screening": typed(on)})
    press(nurse, "Add to the screening log")
    follow(nurse, "Record consent")
    fill(nurse, {"Date signed": typed(on)})
    press(nurse, "Save")
    follow(nurse, "Open checklist")
    fill_in_checklist(nurse, typed(on))
    press(nurse, "Save")
    expect(nurse.get_by_role("status")).to_have_text("The checklist is saved.")

    investigator.goto(nurse.url)
    follow(investigator, "Sign for an enrolment before today")
    investigator.get_by_text("The patient was enrolled before today").click()
    fill(investigator, {"Date of enrolment": typed(on)})
    press(investigator, "Judge on that day")
    sign(investigator, PASSWORD)


def enrol_treat_and_follow(nurse, on, has_dlt):
    follow(nurse, "Today")
    follow(nurse, "Enrol a patient")
    nurse.get_by_role("radio").check()
    nurse.get_by_text("The patient was enrolled before today").click()
    fill(nurse, {"Date of enrolment": typed(on), "Why is it being recorded late?": "A rehearsal."})
    nurse.get_by_role("button", name="Enrol at").click()
    dose = nurse.locator("#assigned-dose").inner_text()
    follow(nurse, "Open the patient's page")

    follow(nurse, "Record start of treatment")
    nurse.get_by_label("Completed as planned").check()
    fill(nurse, {"First day of treatment": typed(on), "Last day of treatment": typed(on + timedelta(weeks=7))})
    press(nurse, "Save")

    follow(nurse, "Record a visit")
    opens, closes = window_of(nurse)
    fill(nurse, {"Date of the visit": typed(closes)})
    if has_dlt:
        add_event(nurse, "Mucositis oral", 3, typed(opens))
    else:
        nurse.get_by_label("No new toxicity").check()
    press(nurse, "Save visit")
    expect(nurse.locator("#outcome .tag")).to_have_text("DLT" if has_dlt else "Complete, no DLT")
    return dose


def test_a_new_server_runs_the_example_trial_to_a_signed_mtd(new_page, tmp_path):
    opened = datetime.now(UTC).date() - timedelta(days=1300)
    with portal("serve", tmp_path) as server:
        admin = new_page(server.address)
        admin.goto(re.search(r"http\S+/set-up/\S+", server.output)[0])
        fill(admin, {"Full name": "Administrator", "E-mail address": "administrator@example.org"})
        choose_password(admin, "Create account")
        statistician, principal, nurse, board = (invite(admin, role, new_page(server.address)) for role in ROLES)
        create_trial(admin)

        for page in (statistician, principal, nurse):
            page.goto("/")
        follow(statistician, "Read version 1")
        follow(statistician, "Sign this version")
        fill(statistician, {"Date that it takes effect": typed(opened)})
        sign(statistician, PASSWORD)
        expect(principal.get_by_text("waits for the principal investigator's signature")).to_be_visible()
        follow(principal, "Read version 1")
        follow(principal, "Co-sign this version")
        sign(principal, PASSWORD)
        follow(statistician, "Dose decision")

        doses = []
        for number, (recommendation, dlts) in enumerate(COHORTS):
            expect(heading(statistician)).to_have_text(recommendation)
            follow(statistician, "Review and sign")
            sign(statistician, PASSWORD)
            on = opened + timedelta(days=250 * number)
            for position in range(3):
                screen_and_sign(nurse, principal, on)
                doses.append(enrol_treat_and_follow(nurse, on, position < dlts))
        assert doses == ["Level 2"] * 3 + ["Level 3"] * 12

        expect(heading(statistician)).to_have_text("Select Level 3 as the MTD.")
        follow(statistician, "Review and sign")
        sign(statistician, PASSWORD)
        expect(heading(statistician)).to_have_text("The MTD is Level 3")
        follow(statistician, "Read the memo")
        expect(statistician.get_by_text("Approves the recommendation: The MTD is Level 3")).to_be_visible()
        board.goto("/")
        expect(heading(board)).to_have_text("The MTD is Level 3")

        command = [DOSELINE, "verify", "--data", str(tmp_path / "data")]
        verified = subprocess.run(command, env=clean_environment(), capture_output=True, text=True, check=True)
        assert "6 decisions: all is in order" in verified.stdout
        assert "Traceback" not in server.output
