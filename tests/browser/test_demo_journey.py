import re

from playwright.sync_api import expect

from tests.browser.steps import DEMO_PASSWORD, fill_in_the_overdue_visit, follow, heading, press, sign


def test_from_a_dlt_to_a_signed_dose_an_enrolment_and_the_dashboard(as_role):
    nurse, statistician = as_role("Nurse"), as_role("Statistician")

    expect(heading(nurse)).to_have_text("Accrual is suspended")
    expect(nurse.get_by_text("2 of the 3 patients at the current dose are pending")).to_be_visible()
    overdue = nurse.get_by_role("listitem").filter(has_text="This would reopen accrual")
    expect(overdue).to_contain_text(re.compile(r"Overdue by \d+ days\s+Patient 008: Closing assessment"))
    expect(heading(statistician)).to_have_text("Accrual is suspended")
    statistician.evaluate("window.neverReloaded = true")

    fill_in_the_overdue_visit(nurse)
    press(nurse, "Save visit")
    expect(nurse.locator("#outcome")).to_contain_text("DLT Dysphagia, grade 3")

    expect(heading(statistician)).to_have_text("Stay at Level 3 for the next cohort.")
    assert statistician.evaluate("window.neverReloaded")
    expect(statistician.get_by_text("3 patients treated, 2 with a DLT and 1 pending")).to_be_visible()
    expect(statistician.locator("tr.marked")).to_contain_text(re.compile(r"3\s*2\s*1\s*STFT ≥ 0.99\s*STFT < 0.99"))
    follow(nurse, "Today")
    expect(heading(nurse)).to_have_text("No dose is approved yet")

    follow(statistician, "Review and sign")
    sign(statistician, DEMO_PASSWORD)

    expect(heading(nurse)).to_have_text("Next patient: Level 3")
    follow(nurse, "Enrol a patient")
    nurse.get_by_role("radio", name=re.compile(r"^010 .* Ready to enrol")).check()
    nurse.get_by_role("button", name="Enrol at Level 3").dblclick()
    expect(heading(nurse)).to_have_text("Patient 010 is enrolled")
    expect(nurse.locator("#assigned-dose")).to_have_text("Level 3")

    board = as_role("DSMB member")
    expect(heading(board)).to_have_text("Next patient: Level 3")
    expect(board.get_by_text("Cohort 4 has 2 free places")).to_be_visible()
    expect(board.get_by_role("row").filter(has_text="4. Treat at Level 3")).to_contain_text("Enrolled 010.")
    charts = board.locator("main img")
    expect(charts).to_have_count(4)
    for chart in charts.all():
        chart.scroll_into_view_if_needed()
        expect(chart).not_to_have_js_property("naturalWidth", 0)

    follow(nurse, "Today")
    follow(board, "Record the board's recommendation")
    board.get_by_label("Pause enrolment").check()
    board.get_by_label("The board's reasons").fill("To review the late dysphagia.")
    sign(board, DEMO_PASSWORD)
    expect(heading(nurse)).to_have_text("The DSMB has paused enrolment")
    expect(nurse.get_by_role("link", name="Enrol a patient")).to_have_count(0)
