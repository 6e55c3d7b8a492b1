from playwright.sync_api import expect

from tests.browser.steps import fill, follow, press
from tests.scales import LATE, OTHER, nci, nci_file


def test_ctcae_is_loaded_searched_and_used_to_grade_events_by_keyboard(as_role, tmp_path):
    meanings = {term.name: term.meanings for term in nci("5.0").terms}
    nurse = as_role("Nurse")
    follow(nurse, "Record visit for patient 008")
    expect(nurse.get_by_text("CTCAE v5.0 is not loaded yet")).to_be_visible()

    admin = as_role("Administrator")
    admin.goto("/manage/trials/")
    follow(admin, "CTCAE")
    admin.get_by_label("NCI's workbook").set_input_files(nci_file("5.0"))
    press(admin, "Load")
    expect(admin.get_by_role("status")).to_have_text("Loaded CTCAE v5.0: 837 terms.")

    nurse.reload()
    ongoing = nurse.get_by_role("group", name="Dry mouth")
    expect(ongoing).to_contain_text(meanings["Dry mouth"][3])
    ongoing.get_by_label("Grade 1").check()
    press(nurse, "Add a new event")
    row = nurse.get_by_role("group", name="New event").last
    term, matches = row.get_by_label("Event", exact=True), row.get_by_role("listbox").get_by_role("option")
    nurse.keyboard.type("muco")
    expect(matches.nth(1)).to_have_text("Mucositis oral")  # the protocol's three come first
    nurse.keyboard.press("Escape")
    expect(matches).to_have_count(0)
    term.fill("")
    nurse.keyboard.type("fever neutro")
    expect(matches).to_have_text(["Febrile neutropenia (Neutropenic fever)"])
    nurse.keyboard.press("ArrowDown")
    nurse.keyboard.press("Enter")
    expect(term).to_have_value("Febrile neutropenia")
    expect(row).to_contain_text(meanings["Febrile neutropenia"][3])
    expect(row.get_by_label("Grade 2")).to_be_hidden()
    term.fill("")
    nurse.keyboard.type("gastro other")
    matches.click()
    nurse.keyboard.type("Black tongue")
    row.get_by_label("Grade 1").check()
    row.get_by_role("button", name="Unknown").first.click()
    press(nurse, "Save visit")
    expect(nurse.get_by_role("rowheader", name=f"{OTHER}: Black tongue")).to_be_visible()

    statistician = as_role("Statistician")
    statistician.goto("/trials/hn-proton/protocol/scales/")
    follow(statistician, "Upload a scale")
    (tmp_path / "late.csv").write_text(LATE)
    fill(statistician, {"Name of the scale": "Late effects"})
    statistician.get_by_label("File").set_input_files(tmp_path / "late.csv")
    press(statistician, "Load")
    fill(statistician, {"Search by term, synonym or organ class": "xerostomia"})
    press(statistician, "Search")
    expect(statistician.get_by_role("row", name="Dry mouth")).to_contain_text(meanings["Dry mouth"][2])
    follow(statistician, "Void Late effects")
    fill(statistician, {"Reason": "The wrong file"})
    press(statistician, "Void this scale")
    expect(statistician.get_by_role("status")).to_have_text("Late effects is voided.")
