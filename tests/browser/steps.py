"""What people do in the portal, by the words that they see."""

from datetime import datetime, timedelta

from playwright.sync_api import expect

DEMO_PASSWORD = "doseline-demo"


def open_as(page, role):
    """Signs in to the demo by the role's button."""
    page.goto("/")
    page.locator(".cast button", has=page.get_by_text(role, exact=True)).click()
    return page


def heading(page):
    return page.get_by_role("heading", level=1)


def follow(page, link):
    page.get_by_role("link", name=link, exact=True).click()


def press(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def fill(page, answers):
    for label, text in answers.items():
        page.get_by_label(label, exact=True).fill(text)


def typed(day):
    return day.strftime("%d %b %Y")


def sign(page, password):
    page.get_by_label("Your password").fill(password)
    press(page, "Sign")
    expect(page.get_by_role("status")).to_be_visible()


def window_of(visit_form):
    """The first and last day of the DLT window, as the visit form shows them."""
    days = visit_form.locator("#dlt-window").inner_text().split(" to ")
    return [datetime.strptime(f"{day} +0000", "%d %b %Y %z").date() for day in days]


def add_event(page, term, grade, began):
    press(page, "Add a new event")
    row = page.get_by_role("group", name="New event").last
    row.get_by_label("Event", exact=True).fill(term)
    row.get_by_label(f"Grade {grade}").check()
    row.get_by_label("When did it begin?").fill(began)
    return row


def fill_in_the_overdue_visit(nurse):
    """In the demo: patient 008's closing assessment, with a grade 3 dysphagia that began inside the window."""
    follow(nurse, "Record visit for patient 008")
    nurse.get_by_role("group", name="Dry mouth").get_by_label("Grade 1").check()
    add_event(nurse, "Dysphagia", 3, typed(window_of(nurse)[1] - timedelta(days=20)))
