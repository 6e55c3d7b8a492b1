from pathlib import Path

from playwright.sync_api import expect

from tests.browser.steps import fill, follow, heading, press


def test_a_nurse_works_through_the_calendar(as_role):
    nurse = as_role("Nurse")
    saved = nurse.get_by_role("status")

    follow(nurse, "Calendar")
    expect(nurse.locator(".lead")).to_contain_text("2 patients with something overdue")
    with nurse.expect_download() as download:
        follow(nurse, "Download as iCalendar")
    assert "patient 008: Follow-up visit" in Path(download.value.path()).read_text()

    nurse.get_by_role("link", name="Patient 009").first.click()
    nurse.locator("#overdue").get_by_role("link", name="Mark as missed").click()
    fill(nurse, {"Why?": "The scanner was out of service."})
    press(nurse, "Save")
    expect(saved).to_have_text("Marked as missed.")
    expect(nurse.locator("#overdue")).to_have_count(0)

    nurse.get_by_role("navigation", name="This trial").get_by_role("link", name="Calendar").click()
    nurse.get_by_role("link", name="Patient 008").first.click()
    nurse.locator("#due").get_by_role("link", name="Count another visit").click()
    nurse.get_by_role("radio").check()
    press(nurse, "Save")
    expect(saved).to_have_text("The visit is counted.")

    follow(nurse, "Record several with one date")
    nurse.get_by_label("Questionnaires").check()
    nurse.get_by_label("Photography").check()
    press(nurse, "Save")
    expect(saved).to_contain_text("Recorded as done")
    expect(nurse.locator("#due")).to_contain_text("Video-stroboscopy")
    expect(nurse.locator("#due")).not_to_contain_text("Questionnaires")

    nurse.get_by_text("What staff recorded on this page").click()
    nurse.locator("#marks").get_by_role("link", name="Correct").first.click()
    follow(nurse, "Void this entry")
    fill(nurse, {"Why is this entry wrong?": "It was another patient."})
    press(nurse, "Void this entry")
    expect(nurse.locator("#due")).to_contain_text("Questionnaires")

    nurse.locator("#due li", has_text="Laboratory values").get_by_role("link", name="Fill in form").click()
    expect(heading(nurse)).to_contain_text("Laboratory values")
