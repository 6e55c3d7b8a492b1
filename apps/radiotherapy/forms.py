from collections.abc import Sequence
from typing import Any

from django import forms

from apps.accounts.forms import SigningForm
from apps.audit.chain import digest_of
from apps.common.forms import DayField, Form, RevisedForm, radios, reason, set_choices, text
from apps.common.refusals import Refused
from apps.radiotherapy.courses import Delivery
from apps.radiotherapy.models import Plan, TreatmentBreak
from apps.radiotherapy.services.plans import PlanEntry
from doseline.clinical.radiotherapy_plans import PRESCRIBED, Measure, measures_of
from doseline.protocol.radiotherapy import Constraint, Radiotherapy

_YES_NO = [("yes", "Yes"), ("no", "No")]


def field_name(key: str) -> str:
    """The same under every version of the protocol, so that an amendment cannot move what was typed."""
    return f"plan_{digest_of(key)[:10]}"


def _dose(label: str) -> forms.CharField:
    return text(label, "Enter the dose per fraction.", max_length=20, size="short")


def _hint(measure: Measure, constraints: list[Constraint]) -> str:
    if measure.metric == PRESCRIBED:
        return "The total that is prescribed to this structure."
    limits = dict.fromkeys(f"{c.requirement} ({c.condition})" if c.condition else c.requirement for c in constraints)
    return f"The {constraints[0].metric.meaning}. It must be {'; '.join(limits)}."


class PlanForm(Form):
    """Asks for what any of `rules` needs, because the plan's date decides which of them it is held to."""

    name = text("Name of the plan", "Give the plan a name.", hint="For example: Initial, or Adapted.", max_length=60)
    on = DayField("Date of the plan")
    planned_fractions = forms.IntegerField(
        label="Number of fractions",
        help_text="Those to be given under this plan.",
        widget=forms.TextInput({"class": "short", "inputmode": "numeric", "autocomplete": "off"}),
        error_messages={"required": "Enter the number of fractions.", "invalid": "Enter a whole number of fractions."},
    )
    dose = _dose("Dose per fraction (Gy)")
    takes_over = radios(
        "Does it take over from the earlier plans?",
        "Say whether it takes over from the earlier plans.",
        [("yes", "Yes: their remaining fractions are not given"), ("no", "No: it is given as well, like a boost")],
    )

    def __init__(
        self, data: Any, rules: Sequence[Radiotherapy], *, has_earlier: bool, plan: Plan | None = None, **kwargs: Any
    ) -> None:
        super().__init__(data, **kwargs)
        if not has_earlier:
            del self.fields["takes_over"]
        self._kept = plan or Plan(figures={}, circumstances={}, takes_over=False)
        self._circumstances = {field_name(each): each for section in rules for each in section.circumstances}
        for name, circumstance in self._circumstances.items():
            self.fields[name] = radios(circumstance, f"Answer yes or no: {circumstance}", _YES_NO)
            self.fields[name].widget.attrs["class"] = "segments"
        self._measures: dict[str, Measure] = {}
        for section in rules:
            for measure, constraints in measures_of(section.constraints).items():
                if (name := field_name(measure.key)) not in self._measures:
                    self._measures[name] = measure
                    label, hint = f"{measure} ({measure.unit})", _hint(measure, constraints)
                    self.fields[name] = text(label, None, hint=hint, max_length=20, size="short")
        if plan:
            self.initial = {name: getattr(plan, name) for name in ("name", "on", "planned_fractions", "dose")}
            self.initial["takes_over"] = "yes" if plan.takes_over else "no"
            self.initial |= {field_name(key): value for key, value in plan.figures.items()}
            self.initial |= {field_name(key): "yes" if is_so else "no" for key, is_so in plan.circumstances.items()}

    @property
    def opening(self) -> list[forms.BoundField]:
        return [each for each in self.visible_fields() if each.name not in (*self._measures, "reason")]

    @property
    def measured(self) -> list[forms.BoundField]:
        return [self[name] for name in self._measures]

    @property
    def entry(self) -> PlanEntry:
        given, kept = self.cleaned_data, self._kept
        return PlanEntry(
            name=given["name"],
            on=given["on"],
            planned_fractions=given["planned_fractions"],
            dose=given["dose"],
            figures=kept.figures | {measure.key: given[name] for name, measure in self._measures.items()},
            circumstances=kept.circumstances
            | {each: given[name] == "yes" for name, each in self._circumstances.items()},
            takes_over=given["takes_over"] == "yes" if "takes_over" in given else kept.takes_over,
        )

    def refuse(self, refusal: Refused) -> None:
        names = {measure.key: name for name, measure in self._measures.items()}
        refusal.faults = [(names.get(field or "", field), message) for field, message in refusal.faults]
        super().refuse(refusal)


class CorrectPlanForm(PlanForm, RevisedForm):
    reason = reason(required=False, hint="Needed unless you only add values that were missing.")


class AcceptPlanForm(SigningForm, RevisedForm):
    reason = reason("Why is this plan acceptable?")


class _UnderAPlan(Form):
    plan = radios("Plan", "Choose the plan.")

    def __init__(self, data: Any, deliveries: list[Delivery], **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self._plans = {str(each.plan.pk): each.plan for each in deliveries}
        choices = [
            (each.plan.pk, f"{each.plan.name}: {each.planned}{'' if each.is_cleared else ' (not cleared)'}")
            for each in deliveries
        ]
        set_choices(self, "plan", choices)

    def clean_plan(self) -> Plan:
        return self._plans[self.cleaned_data["plan"]]


class _FractionForm(_UnderAPlan):
    dose = _dose("Dose per fraction (Gy)")
    time = text("Time (optional)", None, hint="For example, 14:30. Give it if a day has two fractions.", size="short")
    extra = forms.BooleanField(label="This is an extra fraction, on a day that already has one", required=False)


class FractionsForm(_FractionForm):
    first_day = DayField("Date")
    last_day = DayField(
        "Repeat up to (optional)",
        required=False,
        hint="Records one on each treatment day up to this date, leaving out the breaks that you have recorded.",
    )
    field_order = ("plan", "first_day", "last_day")


class CorrectFractionForm(_FractionForm, RevisedForm):
    on = DayField("Date")
    reason = reason()
    field_order = ("plan", "on")


class VoidFractionsForm(_UnderAPlan, RevisedForm):
    first_day = DayField("First day")
    last_day = DayField("Last day")
    reason = reason("Why are these entries wrong?")


class BreakForm(Form):
    first_day = DayField("First day without treatment")
    last_day = DayField("Last day without treatment", required=False, hint="Leave it empty while the break goes on.")
    cause = radios("Cause", "Choose the cause of the break.", TreatmentBreak.Cause.choices)
    details = text("Details (optional)", None, max_length=2000, size="long")


class CorrectBreakForm(BreakForm, RevisedForm):
    reason = reason(required=False, hint="Needed unless you only add the last day.")
