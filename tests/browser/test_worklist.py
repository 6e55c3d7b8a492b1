from playwright.sync_api import expect

from tests.browser.steps import follow, heading


def test_the_worklist_across_trials_and_the_notifications(as_role):
    nurse = as_role("Nurse")
    follow(nurse, "All my work")
    expect(heading(nurse)).to_have_text("All my work")
    expect(nurse.locator("#live > h2")).to_contain_text(
        ["Safety", "Holding up a dose decision", "Overdue", "Coming up"]
    )
    follow(nurse, "Open report for patient 009")
    expect(heading(nurse)).to_have_text("Patient 009: safety reports")

    follow(nurse, "Notifications")
    follow(nurse, "HN-PROTON: A dose has been approved")
    expect(heading(nurse)).to_have_text("Accrual is suspended")
