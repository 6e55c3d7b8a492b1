from playwright.sync_api import expect

from tests.browser.steps import DEMO_PASSWORD, fill, follow, heading, press, sign


def open_tab(page, name):
    page.get_by_role("navigation", name="This trial").get_by_role("link", name=name).click()


def test_a_query_is_settled_and_a_deviation_is_logged_assessed_and_read_by_the_board(as_role):
    manager, nurse = as_role("Data manager"), as_role("Nurse")
    open_tab(manager, "Queries")
    expect(manager.get_by_role("row", name="Nausea, grade 1")).to_contain_text("Raised by Doseline")
    manager.get_by_text("Raise a query").click()
    follow(manager, "Patient 003")
    manager.get_by_text("Adverse events (").click()
    follow(manager, "Dysgeusia")
    manager.get_by_label("Relation to treatment: Probable").check()
    fill(manager, {"Your question": "The clinic note says definite."})
    press(manager, "Raise the query")

    nurse.goto(manager.url)
    follow(nurse, "Go to the record to correct it")
    expect(heading(nurse)).to_have_text("Correct: Dysgeusia")
    nurse.go_back()
    fill(nurse, {"Your answer": "The investigator confirms probable."})
    press(nurse, "Send the answer")
    manager.reload()
    follow(manager, "Void this query")
    follow(manager, "Cancel")
    press(manager, "Close the query")
    expect(manager.locator("#value-now")).to_have_text("Probable Unchanged")
    follow(manager, "Patient 003")
    expect(manager.get_by_role("row", name="Dysgeusia")).to_contain_text("Closed by Data manager")

    open_tab(nurse, "Deviations")
    follow(nurse, "Log a deviation")
    nurse.get_by_label("Whom does it concern?").select_option(label="Patient 003")
    nurse.get_by_label("Category").select_option("Consent")
    fill(nurse, {"Date of the deviation": "05 Mar 2024", "What happened?": "An old consent form was used."})
    nurse.get_by_label("Major", exact=True).check()
    press(nurse, "Save")
    nurse.get_by_role("row", name="An old consent form").get_by_role("link", name="003").click()

    follow(nurse, "Correct the deviation of 05 Mar 2024")
    follow(nurse, "Void this entry")
    expect(heading(nurse)).to_have_text("Void: Deviation of 05 Mar 2024")

    investigator = as_role("Investigator")
    follow(investigator, "Assess for patient 003")
    follow(investigator, "Assess the deviation of 05 Mar 2024")
    fill(investigator, {"What caused it?": "Old stock.", "Action taken": "Consent was taken again."})
    sign(investigator, DEMO_PASSWORD)
    investigator.get_by_role("row", name="An old consent form").get_by_role("link", name="History").click()
    expect(investigator.get_by_role("table")).to_contain_text("Cause: Old stock.")
    investigator.go_back()
    follow(investigator, "Assess again the deviation of 05 Mar 2024")
    follow(investigator, "Void this entry")
    expect(heading(investigator)).to_contain_text("Void: Assessment")

    board = as_role("DSMB member")
    open_tab(board, "Deviations")
    board.get_by_label("Category").select_option("Consent")
    press(board, "Filter")
    expect(heading(board)).to_have_text("1 deviation: 1 major")
    board.emulate_media(media="print")
    expect(board.get_by_role("button", name="Filter")).to_be_hidden()
    expect(board.get_by_role("row", name="An old consent form")).to_contain_text("Signed by Investigator")
