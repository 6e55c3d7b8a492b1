"""A grade 4 event, from its entry on a phone to its printed report."""

from playwright.sync_api import expect

from tests.browser.steps import fill, follow, heading, press


def test_an_event_starts_a_clock_and_is_assessed_reported_and_printed(as_role):
    nurse = as_role("Nurse", viewport={"width": 390, "height": 844})
    nurse.get_by_role("navigation", name="This trial").get_by_role("link", name="Safety reports").click()
    expect(nurse.get_by_text("Reference: SAE-0001")).to_be_visible()
    follow(nurse, "Patient 009")
    follow(nurse, "Report an event")
    fill(nurse, {"Event": "Sepsis", "When did it begin?": "unknown"})
    nurse.get_by_label("Grade 4").check()
    press(nurse, "Save")
    expect(nurse.locator("#clocks")).to_contain_text("23 hours left: First notice to Sponsor on Sepsis, grade 4")
    update = nurse.get_by_role("link", name="Update Sepsis").bounding_box()
    assert update["x"] + update["width"] <= 390

    follow(nurse, "Details of Sepsis")
    expect(nurse.get_by_label("Life-threatening")).to_be_hidden()
    for answer in ("Serious", "Life-threatening", "Unexpected"):
        nurse.get_by_label(answer, exact=True).check()
    nurse.get_by_label("Proton radiotherapy").select_option("Possible")
    nurse.get_by_label("Systemic therapy").select_option("Unrelated")
    fill(nurse, {"Narrative": "Moved to intensive care."})
    press(nurse, "Save")
    expect(nurse.get_by_role("rowheader", name="Sepsis")).to_contain_text("Relation to treatment: possible")

    follow(nurse, "Open the safety reports")
    notice = nurse.get_by_role("listitem").filter(has_text="First notice to Sponsor")
    notice.get_by_role("link", name="When the site learned").click()
    fill(nurse, {"Time": "00:00"})
    press(nurse, "Save")
    expect(notice).to_contain_text("00:00")
    notice.get_by_role("link", name="Record as sent").click()
    nurse.get_by_label("Telephone").check()
    press(nurse, "Save")
    notice.get_by_role("link", name="Correct").click()
    fill(nurse, {"Reference, if there is one": "SAE-0002", "Reason for the change": "It came later."})
    press(nurse, "Save")
    assert nurse.evaluate("document.documentElement.scrollWidth") <= 390

    notice.get_by_role("link", name="Report to print").click()
    nurse.emulate_media(media="print")
    expect(heading(nurse)).to_have_text("Sepsis, grade 4")
    expect(nurse.get_by_text("Moved to intensive care.")).to_be_visible()
    expect(nurse.get_by_text("Reference: SAE-0002")).to_be_visible()
    expect(nurse.get_by_role("button", name="Print")).to_be_hidden()
