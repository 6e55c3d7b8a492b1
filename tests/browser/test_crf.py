"""A nurse enters a form on a tablet, then reads, corrects and voids it."""

from playwright.sync_api import expect

from tests.browser.steps import fill, follow, heading, press


def test_a_form_is_entered_corrected_and_voided(as_role):
    nurse = as_role("Nurse", viewport={"width": 768, "height": 1024})
    follow(nurse, "Patients")
    follow(nurse, "001")
    follow(nurse, "Forms")
    expect(nurse.get_by_role("region", name="Surgery")).to_contain_text("Neck dissection")

    follow(nurse, "Add an entry to Weight and feeding tube")
    weight, placed = (
        nurse.get_by_role("group", name=name, exact=True) for name in ("Weight", "Date the tube was placed")
    )
    weight.get_by_label("Not done").check()
    weight.get_by_label("Weight (kg)").fill("6.45")
    expect(weight.get_by_label("Not done")).not_to_be_checked()
    nurse.keyboard.press("Enter")
    nurse.keyboard.press("Space")
    expect(nurse.get_by_role("group", name="Feeding tube in place").get_by_label("Yes")).to_be_checked()
    tracheostomy = nurse.get_by_role("group", name="Tracheostomy in place")
    tracheostomy.get_by_label("Yes").check()
    tracheostomy.get_by_role("button", name="Clear").click()
    expect(tracheostomy.get_by_label("Yes")).not_to_be_checked()
    tracheostomy.get_by_label("No", exact=True).check()
    press(nurse, "Save")
    nurse.get_by_role("link", name="Weight: 6.45 kg is below the least").click()
    expect(weight.get_by_label("Weight (kg)")).to_be_focused()
    assert nurse.evaluate("document.documentElement.scrollWidth") == 768

    weight.get_by_label("Weight (kg)").fill("64.5")
    placed.get_by_label("Unknown").check()
    press(nurse, "Save")
    expect(nurse.get_by_role("definition")).to_have_text(["64.5 kg", "Yes", "Unknown", "No"])

    follow(nurse, "Correct")
    fill(nurse, {"Weight (kg)": "65.4", "Reason for the change": "Digits swapped"})
    press(nurse, "Save")
    follow(nurse, "History")
    expect(nurse.get_by_text("Weight: from 64.5 kg to 65.4 kg")).to_be_visible()

    nurse.go_back()
    follow(nurse, "Correct")
    follow(nurse, "Void this entry")
    fill(nurse, {"Why is this entry wrong?": "Another patient's"})
    press(nurse, "Void this entry")
    expect(heading(nurse)).to_have_text("Patient 001: forms")
    expect(nurse.get_by_role("region", name="Weight and feeding tube")).not_to_contain_text("65.4")
