"""The eligibility criteria, judged on one day. A test that is too old on that day, or not yet done, is no answer."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from doseline.clinical.answers import BLANK, Answers, show_answer, unit_of
from doseline.clinical.sheets import Sheet, fault_of
from doseline.dates import show_date
from doseline.protocol.fields import AnyField, AskedField, ComputedField, YesNoField
from doseline.protocol.screening import Criterion, Eligibility

_OUTCOMES = {True: "Met", False: "Not met", None: "Not yet known"}


@dataclass(frozen=True)
class Reading:
    """One field's answer in words. `fault` says why it cannot be used."""

    label: str
    text: str
    tested_on: date | None = None
    fault: str = ""

    def __str__(self) -> str:
        dated = f"{self.text} on {show_date(self.tested_on)}" if self.tested_on else self.text
        return f"{self.label}: {', '.join(filter(None, (dated, self.fault)))}"


@dataclass(frozen=True)
class Finding:
    name: str
    is_met: bool | None
    readings: tuple[Reading, ...]

    @property
    def outcome(self) -> str:
        return _OUTCOMES[self.is_met]

    def __str__(self) -> str:
        values = f" ({'; '.join(map(str, self.readings))})" if any(each.text for each in self.readings) else ""
        return f"{self.outcome}: {self.name}{values}."


@dataclass(frozen=True)
class Expiry:
    """The last day on which the tests still show eligibility, and the labels of those that run out then."""

    last_day: date
    tests: tuple[str, ...]


@dataclass(frozen=True)
class Verdict:
    rules: Eligibility
    answers: Answers
    on: date
    born_on: date | None = None

    @cached_property
    def findings(self) -> list[Finding]:
        return [self._finding(criterion) for criterion in self.rules.criteria]

    @property
    def met(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_met]

    @property
    def not_met(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_met is False]

    @cached_property
    def gaps(self) -> list[Reading]:
        """Required answers that are blank or cannot be used. Not done and Unknown are answers."""
        usable = self._usable
        blank = (field for field in self.rules.fields if usable.answers[field.id].is_blank)
        return [self._reading(field) for field in blank if usable.is_required(field)]

    @property
    def faults(self) -> list[str]:
        """Names each criterion that is not shown to be met, then any other gap. Empty means eligible."""
        failing = [finding for finding in self.findings if not finding.is_met]
        named = {reading for finding in failing for reading in finding.readings}
        return [*map(str, failing), *(f"{gap}." for gap in self.gaps if gap not in named)]

    @property
    def other_readings(self) -> list[Reading]:
        """Of the fields that no criterion reads."""
        read = {field.id for each in self.rules.criteria for field in self._usable.fields_behind(each.met_if)}
        return [self._reading(field) for field in self.rules.fields if field.id not in read and self._applies(field)]

    @cached_property
    def expiry(self) -> Expiry | None:
        """None if the patient is not eligible, or no test that is needed ever runs out."""
        if self.faults:
            return None
        last_days = {
            field: field.max_age.after(tested)
            for field in self.rules.fields
            if isinstance(field, AskedField) and field.max_age and (tested := self._usable.answers[field.id].tested_on)
        }
        for day in sorted(set(last_days.values())):
            gone = (field.id for field, last in last_days.items() if last <= day)
            undated = {name: replace(self.answers[name], tested_on=None) for name in gone}  # which counts as too old
            if Verdict(self.rules, {**self.answers, **undated}, self.on, self.born_on).faults:
                return Expiry(day, tuple(field.label for field, last in last_days.items() if last == day))
        return None

    @cached_property
    def _entered(self) -> Sheet:
        return Sheet(self.rules.fields, self.answers, self.on, self.born_on)

    @cached_property
    def _usable(self) -> Sheet:
        return self._entered.without({field.id for field in self.rules.fields if self._unusable(field)})

    def _unusable(self, field: AnyField) -> str:
        tested_on = self.answers.get(field.id, BLANK).tested_on
        if tested_on and tested_on > self.on:
            return f"later than {show_date(self.on)}"
        return (
            f"more than {field.max_age} old"
            if isinstance(field, AskedField) and self._entered.is_too_old(field)
            else ""
        )

    def _finding(self, criterion: Criterion) -> Finding:
        formula, usable = criterion.met_if, self._usable
        is_met = usable.holds(formula)
        shown = (field for field in usable.fields_behind(formula) if is_met is None or self._applies(field))
        return Finding(criterion.name, is_met, tuple(self._reading(field, formula) for field in shown))

    def _applies(self, field: AnyField) -> bool:
        return not self._entered.answers[field.id].is_blank or self._usable.is_required(field)

    def _reading(self, field: AnyField, formula: str = "") -> Reading:
        if isinstance(field, ComputedField):
            if (value := self._usable.answers[field.id]).is_blank:
                return Reading(field.label, "", fault="cannot be worked out")
            return Reading(
                field.label, self._usable.shown_beside(formula, field) if formula else show_answer(field, value)
            )
        if (answer := self._entered.answers[field.id]).is_blank:
            return Reading(field.label, "", fault="not entered")
        return Reading(field.label, show_answer(field, answer, dated=False), answer.tested_on, self._unusable(field))


def carried_over(answers: Answers, was: Eligibility, now: Eligibility) -> Answers:
    """The answers that outlast an amendment. One whose meaning may have changed is asked again."""
    if was.substance == now.substance:
        return answers
    old = {field.id: _meaning(field) for field in was.fields}
    return {
        field.id: answers[field.id]
        for field in now.fields
        if field.id in answers and old.get(field.id) == _meaning(field) and fault_of(field, answers[field.id]) is None
    }


def _meaning(field: AnyField) -> tuple[str, str]:
    """A number depends on its unit, and a yes or no on the very words of its question."""
    return field.kind, field.label if isinstance(field, YesNoField) else unit_of(field)
