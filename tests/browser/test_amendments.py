import re

from playwright.sync_api import expect

from tests.browser.steps import DEMO_PASSWORD, follow, heading, sign


def test_both_signers_read_what_a_draft_would_do_and_then_it_does(as_role):
    statistician, principal = as_role("Statistician"), as_role("Principal investigator")
    follow(statistician, "Read version 3")
    statistician.get_by_text("Radiotherapy and its constraints").click()
    expect(statistician.get_by_role("row", name="Larynx Dmean")).to_contain_text("at most 45 Gy")
    follow(statistician, "See the differences and their effect")
    expect(statistician.get_by_role("heading", name="3 differences from version 2")).to_be_visible()
    statistician.get_by_text("The text, line by line").click()
    expect(statistician.locator("ins", has_text="max_patients: 21")).to_be_visible()
    promised = statistician.locator("#effect dd").last.inner_text()

    for page, link in ((statistician, "Sign this version"), (principal, "Co-sign this version")):
        if page is principal:
            follow(page, "Read version 3")
        follow(page, link)
        expect(page.get_by_role("heading", name="It would change the recommendation")).to_be_visible()
        expect(page.get_by_role("row", name="008")).to_contain_text(re.compile(r"Pending\s*Complete, no DLT"))
        expect(page.get_by_role("row", name="Window › Closes")).to_contain_text(re.compile(r"6 months\s*4 months"))
        sign(page, DEMO_PASSWORD)

    expect(heading(principal)).to_have_text("Protocol version 3 is in force")
    follow(statistician, "Dose decision")
    expect(heading(statistician)).to_have_text(promised)
    follow(principal, "See the differences")
    expect(principal.get_by_role("row", name="Most patients in the trial")).to_contain_text(re.compile(r"18\s*21"))
