"""What a decision rests on, and so what a signature binds. Unrelated entries and midnight leave it unchanged."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

from apps.audit.chain import digest_of
from apps.common.refusals import Outdated
from apps.trials.models import ProtocolVersion
from doseline.clinical.dlt import Outcome, Status
from doseline.dates import show_date
from doseline.designs import ladder_of
from doseline.designs.recommendation import Action, Recommendation


# Signatures are checked against digests of these two classes: their fields and values are a stored format.
@dataclass(frozen=True)
class PatientBasis:
    dose: str
    status: Status
    share: str


@dataclass(frozen=True)
class Basis:
    version: int
    version_digest: str
    patients: dict[str, PatientBasis]
    safety: dict[str, bool]  # each event that fired a rule, and whether it has been answered
    action: Action
    dose: str | None  # the next cohort's, or the MTD
    final: bool

    @property
    def digest(self) -> str:
        return digest_of(asdict(self))

    def digest_with(self, *decided: object) -> str:
        return digest_of([self.digest, *decided])


def basis_of(version: ProtocolVersion, recommendation: Recommendation) -> Basis:
    label = ladder_of(version.protocol).label
    by_calendar = version.protocol.dlt.follow_up == "calendar"

    def share(outcome: Outcome) -> str:
        if outcome.status is not Status.PENDING:
            return ""
        if by_calendar and outcome.opens:  # the share itself grows every midnight
            return f"counted from {show_date(outcome.opens)}"
        return f"{outcome.followed_days} of {outcome.window_days} days" if outcome.share else "none"

    dose = recommendation.next_dose or recommendation.mtd
    return Basis(
        version=version.number,
        version_digest=version.digest,
        patients={o.patient: PatientBasis(label(o.dose), o.status, share(o)) for o in recommendation.patients},
        safety={str(event): event.handled for event in recommendation.safety},
        action=recommendation.action,
        dose=label(dose) if dose else None,
        final=recommendation.final,
    )


def require_same(seen: Basis, now: Basis) -> None:
    if seen != now:
        message = "Nothing was signed, because the data changed after you read them. Read the page again first."
        raise Outdated(message, differences(seen, now))


def differences(old: Basis, new: Basis) -> list[str]:
    found = [] if old.version == new.version else [f"Protocol version {new.version} has replaced {old.version}."]
    found += _patient_differences(old.patients, new.patients)
    for event, handled in new.safety.items():
        if event not in old.safety:
            found.append(f"{event}.")
        elif handled != old.safety[event]:
            found.append(f"{'Now answered' if handled else 'No longer answered'}: {event}.")
    found += [f"No longer applies: {event}." for event in old.safety if event not in new.safety]
    if _advice(old) != _advice(new):
        found.append(f"The recommendation went from “{_advice(old)}” to “{_advice(new)}”.")
    return found


def _patient_differences(old: dict[str, PatientBasis], new: dict[str, PatientBasis]) -> Iterator[str]:
    now = {
        Status.DLT: "has a DLT",
        Status.COMPLETE: "is complete, with no DLT",
        Status.PENDING: "is pending",
        Status.UNEVALUABLE: "is unevaluable",
    }
    for number, patient in new.items():
        before = old.get(number)
        if before is None or before.dose != patient.dose:
            yield f"Patient {number} was enrolled at {patient.dose}, and {now[patient.status]}."
        elif before.status != patient.status:
            yield f"Patient {number} {now[patient.status]} (before: {before.status.label})."
        elif before.share != patient.share:
            yield f"Patient {number}'s follow-up in the window went from {before.share} to {patient.share}."
    yield from (f"Patient {number} is no longer in the trial." for number in old if number not in new)


def _advice(basis: Basis) -> str:
    if basis.action is Action.FINISH:
        return f"finish, with {basis.dose or 'no dose'} as the MTD" if basis.final else "finish, and wait for the MTD"
    to = "to" if basis.action in (Action.ESCALATE, Action.DE_ESCALATE) else "at"
    return f"{basis.action} {to} {basis.dose}" if basis.dose else basis.action
