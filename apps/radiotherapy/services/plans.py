"""Plans, and the investigator's signature on one that does not meet the constraints."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from django.db.models import Max

from apps.accounts.models import User
from apps.audit import audited
from apps.audit.signatures import Signer, sign
from apps.common.refusals import Refused, require_reason
from apps.patients.access import changing
from apps.patients.models import Patient
from apps.patients.policies import check_within_participation
from apps.radiotherapy.models import Fraction, Plan, PlanAcceptance
from apps.radiotherapy.policies import fraction_dose
from apps.radiotherapy.versions import Versions
from apps.trials.roles import Can
from doseline.clinical.radiotherapy_plans import Measure
from doseline.dates import show_date
from doseline.protocol.radiotherapy import MOST_FRACTIONS, figure


@dataclass(frozen=True)
class PlanEntry:
    """`figures` are as typed, by `Measure.key`, which is also the field that a refusal names."""

    name: str
    on: date
    planned_fractions: int
    dose: str
    figures: Mapping[str, str]
    circumstances: Mapping[str, bool] = field(default_factory=dict)
    takes_over: bool = False


def record_plan(*, patient: Patient, entry: PlanEntry, by: User) -> Plan:
    with changing(patient, by) as patient:
        return audited.create(Plan(patient=patient, **_checked(patient, entry, None)), by=by)


def correct_plan(*, plan: Plan, entry: PlanEntry, reason: str, seen: int, by: User) -> Plan:
    """Adding a value that was missing needs no reason. Any change to what was signed takes the signature away."""
    with changing(plan.patient, by, seen=seen) as patient:
        plan = audited.reread(plan)
        values, signed = _checked(patient, entry, plan), plan.digest
        if (first := Fraction.objects.filter(plan=plan).first()) and first.on < entry.on:
            raise Refused(f"A fraction was given under this plan on {show_date(first.on)}, before that date.", "on")
        changed = {name for name, value in values.items() if value != getattr(plan, name)}
        if changed == {"figures"} and plan.figures.items() <= _figures(entry).items():
            audited.update(plan, by=by, reason=reason, **values)
        else:
            audited.correct(plan, by=by, reason=reason, **values)
        if plan.digest != signed:
            _withdraw_signature(plan, "The plan was changed after it was signed.", by)
        return plan


def void_plan(*, plan: Plan, reason: str, seen: int, by: User) -> None:
    with changing(plan.patient, by, seen=seen):
        plan = audited.reread(plan)
        if Fraction.objects.filter(plan=plan).exists():
            raise Refused("Fractions are recorded under this plan. Void them, or correct them to another plan, first.")
        audited.void(plan, reason=reason, by=by)
        _withdraw_signature(plan, "The plan was voided.", by)


def accept_plan(*, plan: Plan, reason: str, seen: int, signer: Signer[User]) -> PlanAcceptance:
    with changing(plan.patient, signer.user, Can.ATTEST, seen) as patient:
        plan = audited.reread(plan)
        require_reason(reason)
        if not (faults := [str(check) for check in plan.checks if check.fails]):
            raise Refused("This plan meets every constraint, so it needs no signature.")
        if earlier := PlanAcceptance.objects.filter(plan=plan).first():
            raise Refused(f"{earlier.signature.name} has already signed for this plan.")
        meaning = f"Accepts the plan “{plan.name}” of patient {patient.number}, although {'; '.join(faults)}"
        acceptance = PlanAcceptance(
            patient=patient,
            plan=plan,
            reason=reason,
            signature=sign(patient.trial_id, signer, meaning=meaning, digest=plan.digest),
            last_fraction=Fraction.objects.filter(plan=plan).aggregate(last=Max("pk"))["last"] or 0,
        )
        return audited.create(acceptance, by=signer.user)


def void_acceptance(*, acceptance: PlanAcceptance, reason: str, seen: int, by: User) -> None:
    with changing(acceptance.patient, by, Can.ATTEST, seen):
        audited.void(audited.reread(acceptance), reason=reason, by=by)


def _withdraw_signature(plan: Plan, why: str, by: User) -> None:
    for acceptance in PlanAcceptance.objects.filter(plan=plan):
        audited.void(acceptance, reason=why, by=by)


def _checked(patient: Patient, entry: PlanEntry, existing: Plan | None) -> dict[str, object]:
    name = entry.name.strip()
    if not name:
        raise Refused("Give the plan a name.", "name")
    if any(other != existing and other.name.casefold() == name.casefold() for other in patient.plans.all()):
        raise Refused(f"This patient already has a plan named “{name}”.", "name")
    check_within_participation(patient, entry.on, "on")
    if not 1 <= entry.planned_fractions <= MOST_FRACTIONS:
        raise Refused(f"The number of fractions must be from 1 to {MOST_FRACTIONS}.", "planned_fractions")
    is_same_day = existing and existing.on == entry.on
    return {
        "version": existing.version if existing and is_same_day else Versions(patient.trial).require(entry.on, "on")[0],
        "name": name,
        "on": entry.on,
        "planned_fractions": entry.planned_fractions,
        "dose": fraction_dose(entry.dose),
        "takes_over": entry.takes_over,
        "circumstances": dict(entry.circumstances),
        "figures": _figures(entry),
    }


def _figures(entry: PlanEntry) -> dict[str, str]:
    figures, faults = {}, []
    for key, typed in entry.figures.items():
        measure = Measure.from_key(key)
        try:
            if typed.strip():
                figures[key] = figure(measure.parse(typed))
        except ValueError as error:
            faults.append(Refused(f"{measure}: {error}", key))
    if faults:
        raise Refused.together(faults)
    return figures
