"""What only a browser can show: the visit form's script, a tablet's width, and a dropped connection."""

from playwright.sync_api import expect

from tests.browser.steps import add_event, follow, heading, press


def test_the_visit_form_and_the_live_screens_on_a_tablet(as_role):
    nurse = as_role("Nurse", viewport={"width": 768, "height": 1024})

    nurse.context.set_offline(True)
    expect(nurse.get_by_text("lost touch with the server")).to_be_visible()
    nurse.context.set_offline(False)
    expect(nurse.get_by_text("lost touch with the server")).to_be_hidden()

    follow(nurse, "Record visit for patient 008")
    since = nurse.get_by_label("First day at the new grade")
    expect(since).to_be_hidden()
    nurse.get_by_role("group", name="Dry mouth").get_by_label("Grade 3").check()
    nurse.get_by_role("button", name="Unknown").click()
    expect(since).to_have_value("unknown")
    add_event(nurse, "Nausea", 1, "unknown").get_by_role("button", name="Remove").click()
    expect(add_event(nurse, "Pain", 2, "unknown").get_by_label("Grade 4")).to_be_hidden()
    add_event(nurse, "Dysphgia", 2, "unknown")
    press(nurse, "Save visit")

    nurse.get_by_role("link", name="Did you mean Dysphagia").click()
    expect(nurse.get_by_label("Event", exact=True).last).to_be_focused()
    expect(nurse.get_by_label("Event", exact=True).first).to_have_value("Pain")
    expect(since).to_have_value("unknown")
    nurse.get_by_label("Event", exact=True).last.fill("difficulty swallowing")
    nurse.keyboard.press("Enter")

    expect(nurse.locator("#outcome")).to_contain_text("DLT Dry mouth, grade 3")
    expect(nurse.get_by_role("rowheader", name="Dysphagia")).to_be_visible()
    expect(nurse.get_by_role("rowheader", name="Nausea")).to_have_count(0)
    for tab in (None, "Today", "Patients", "Dose decision", "Decision log", "Protocol"):
        if tab:
            nurse.get_by_role("navigation", name="This trial").get_by_role("link", name=tab).click()
        expect(heading(nurse)).to_be_visible()
        assert nurse.evaluate("document.documentElement.scrollWidth") <= 768, tab
