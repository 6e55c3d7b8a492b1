import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.browser.steps import DEMO_PASSWORD, fill, follow, heading, press, sign, typed
from tests.eligible import fill_in_checklist


def test_a_patient_is_screened_fails_is_screened_again_and_is_signed_for(as_role):
    nurse, lately = as_role("Nurse"), typed(datetime.now(UTC).date() - timedelta(days=3))
    state = nurse.locator("#state")
    follow(nurse, "Screening")
    expect(nurse.locator("#totals")).to_have_text("13 screened: 2 in screening, 2 screen failures and 9 enrolled.")
    expect(nurse.locator("#failures")).to_contain_text("Creatinine clearance at least 50 mL/min")

    follow(nurse, "Screen a patient")
    nurse.get_by_label("North site").check()
    fill(nurse, {"Initials (optional)": "AB", "Date of birth (optional)": "05 Mar 1961"})
    press(nurse, "Add to the screening log")
    expect(heading(nurse)).to_have_text("Patient 014: consent and eligibility")
    follow(nurse, "Record consent")
    press(nurse, "Save")
    follow(nurse, "Record for consent to research specimens")
    nurse.get_by_label("Declined").check()
    expect(nurse.get_by_label("Version of the form")).to_be_hidden()
    press(nurse, "Save")
    expect(nurse.locator("#consents")).to_contain_text("Declined on")

    follow(nurse, "Open checklist")
    fill_in_checklist(nurse, lately, platelets=85)
    press(nurse, "Save")
    expect(nurse.get_by_role("row").filter(has_text="Platelets at least")).to_contain_text(
        re.compile(r"Not met.*85", re.S)
    )
    follow(nurse, "Record failure")
    expect(nurse.get_by_label("Platelets at least 100")).to_be_checked()
    press(nurse, "Save")
    expect(state).to_contain_text("Not eligible. Not met: Platelets")

    follow(nurse, "Screen again")
    fill(nurse, {"Why is the patient being screened again?": "The count was misread."})
    press(nurse, "Return to screening")
    follow(nurse, "Change the checklist")
    nurse.locator("[name=answer-platelets]").fill("185")
    press(nurse, "Save")
    expect(nurse.get_by_role("alert")).to_contain_text("Give a reason for changing Platelets.")
    fill(nurse, {"Reason for the change": "Misread."})
    press(nurse, "Save")
    expect(state).to_contain_text("Signature awaited")

    investigator = as_role("Investigator")
    follow(investigator, "Review and sign for patient 014")
    expect(investigator.locator("#criteria .tag")).to_have_text(["Met"] * 11)
    sign(investigator, DEMO_PASSWORD)
    nurse.reload()
    expect(state).to_contain_text("Ready to enrol")

    follow(nurse, "Correct the details")
    fill(nurse, {"Date of birth (optional)": "05 Mar 1962", "Reason for the change": "Typing error."})
    press(nurse, "Save")
    expect(state).to_contain_text("Signature awaited")
    follow(nurse, "Whole history")
    expect(nurse.get_by_text("Undone, because the date of birth was corrected.")).to_be_visible()
