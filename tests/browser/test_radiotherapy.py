from playwright.sync_api import expect

from tests.browser.steps import DEMO_PASSWORD, fill, follow, press, sign

VALUES = {
    "CTV70, D99": "67.2",
    "CTV80, prescribed dose": "80",
    "CTV80, D99": "76",
    "Spinal cord, Dmax": "54.25",
    "Brainstem, Dmax": "41",
    "Optic nerves, chiasm and retinas, Dmax": "12",
    "Cochlea, Dmax": "30",
    "Mucosal rim, Dmax": "73",
    "Mandible, Dmax": "70",
}


def test_a_plan_in_breach_is_signed_for_and_a_hidden_break_comes_to_light(as_role):
    nurse, investigator = as_role("Nurse"), as_role("Investigator")
    follow(nurse, "Patients")
    nurse.get_by_role("link", name="004").click()
    follow(nurse, "Radiotherapy")
    expect(nurse.get_by_text("A break of 6 treatment days")).to_be_visible()

    follow(nurse, "Correct the break")
    first, last = (nurse.get_by_label(f"{end} day without treatment").input_value() for end in ("First", "Last"))
    follow(nurse, "Void this entry")
    fill(nurse, {"Why is this entry wrong?": "Another patient's."})
    press(nurse, "Void this entry")
    expect(nurse.get_by_text(f"Neither a fraction nor a break is recorded for {first} to {last}")).to_be_visible()

    follow(nurse, "Record a plan")
    fill(nurse, {"Name of the plan": "Boost", "Date of the plan": first, "Number of fractions": "6"})
    fill(nurse, {"Dose per fraction (Gy)": "2"} | {f"{label} (Gy)": value for label, value in VALUES.items()})
    nurse.get_by_label("No: it is given as well").check()
    nurse.get_by_role("group", name="The plan includes the boost").get_by_label("Yes").check()
    press(nurse, "Save")
    expect(nurse.get_by_role("heading", name="The plan “Boost” is not cleared for treatment")).to_be_visible()

    follow(nurse, "Record fractions")
    nurse.get_by_label("Boost: 12 Gy in 6 fractions (not cleared)").check()
    fill(nurse, {"Repeat up to (optional)": last, "Dose per fraction (Gy)": "2"})
    press(nurse, "Save")
    expect(nurse.get_by_text("was used without being cleared: 6 fractions")).to_be_visible()

    follow(investigator, "Today")
    follow(investigator, "Review plan for patient 004")
    expect(investigator.get_by_text("Spinal cord, Dmax is 54.25 Gy, and must be below 54.25 Gy.")).to_be_visible()
    fill(investigator, {"Why is this plan acceptable?": "The tumour lies against the cord."})
    sign(investigator, DEMO_PASSWORD)
    expect(investigator.get_by_role("heading", name="Plan “Boost” Cleared by signature")).to_be_visible()

    follow(nurse, "Correct the plan Boost")
    fill(nurse, {"Spinal cord, Dmax (Gy)": "45.25", "Reason for the change": "Two digits were swapped."})
    press(nurse, "Save")
    expect(nurse.get_by_role("heading", name="Plan “Boost” Meets every constraint")).to_be_visible()

    nurse.get_by_text("Each fraction, with its plan and history").click()
    follow(nurse, f"Correct the fraction of {first}")
    fill(nurse, {"Time (optional)": "9:30", "Reason for the change": "From the treatment record."})
    press(nurse, "Save")
    expect(nurse.get_by_role("cell", name=f"{first} 2 Gy at 09:30")).to_be_visible()

    nurse.get_by_text("Each fraction, with its plan and history").click()
    follow(nurse, "Void a run of fractions")
    nurse.get_by_label("Boost").check()
    fill(nurse, {"First day": first, "Last day": last, "Why are these entries wrong?": "Another patient's."})
    press(nurse, "Void these entries")
    follow(nurse, "Record a break")
    fill(nurse, {"Last day without treatment": last})
    nurse.get_by_label("Social or logistical").check()
    press(nurse, "Save")
    expect(nurse.get_by_text("Breaks of 6 treatment days without a medical cause. The limit is 2.")).to_be_visible()
