"""The forms for a patient's course: enrolment, treatment, leaving, and the investigator's rulings."""

from apps.accounts.forms import SigningForm
from apps.casebook.forms.events import attribution_field, term_field, unlisted_field
from apps.common.forms import DayField, Form, RevisedForm, radios, reason, text
from apps.followup.models import ExitRuling
from apps.patients.forms import initials_field, number_field

COMPLETED = {"ongoing": None, "yes": True, "no": False}


class CorrectEnrolmentForm(RevisedForm):
    number = number_field()
    initials = initials_field()
    on = DayField("Date of enrolment")
    reason = reason()


class TreatmentForm(RevisedForm):
    started_on = DayField("First day of treatment")
    completed = radios(
        "Has treatment ended?",
        "Say whether treatment has ended.",
        [("ongoing", "Still under treatment"), ("yes", "Completed as planned"), ("no", "Ended without completing")],
    )
    ended_on = DayField("Last day of treatment", required=False)
    stopped_because = reason("Why was it not completed?", required=False)
    reason = reason(required=False, hint="Needed only if you change what was entered before.")

    def clean_completed(self) -> bool | None:
        return COMPLETED[self.cleaned_data["completed"]]


class WithdrawalForm(Form):
    on = DayField("Date of withdrawal")
    details = reason("Why did the patient leave?", hint="For example: withdrew consent, or lost to follow-up.")


class DeathForm(Form):
    on = DayField("Date of death")
    term = term_field("Cause, recorded as a grade 5 event", "Enter the cause. If it is not known, use 'Death NOS'.")
    unlisted = unlisted_field()
    attribution = attribution_field()
    details = text("Details (optional)", None, max_length=2000, size="long")


class CorrectDepartureForm(RevisedForm):
    on = DayField("Date")
    details = text("Details", None, max_length=2000, size="long")
    reason = reason()


class DltRulingForm(SigningForm, RevisedForm):
    counts = radios(
        "Is this a dose-limiting toxicity?",
        "Confirm or overrule the DLT.",
        [("yes", "Confirm: it is a DLT"), ("no", "Overrule: it is not a DLT")],
    )
    reason = reason("Reason")


class ExitRulingForm(SigningForm, RevisedForm):
    outcome = radios("How does this patient count?", "Choose how the patient counts.", ExitRuling.Outcome.choices)
    reason = reason("Reason")
