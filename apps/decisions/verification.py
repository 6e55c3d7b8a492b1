"""`doseline verify`: the chains, the records against them, and a replay of every signed decision."""

from dataclasses import dataclass, field

from django.db import connection, transaction
from pydantic import ValidationError

from apps.audit.models import Entry, Trail
from apps.audit.verification import chain_faults, record_faults
from apps.decisions.basis import basis_of
from apps.decisions.models import Decision
from apps.decisions.stored import load_snapshot
from apps.trials.models import Trial
from doseline.designs import ENGINE_VERSION, recommend
from doseline.errors import InputError
from doseline.wording import count


@dataclass
class Report:
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    summary: str = ""


def verify_everything() -> Report:
    report = Report()
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():  # one view of the data, even while the server runs
        if connection.vendor == "postgresql" and is_outermost:
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        names = {Trail.ACCOUNTS: "Accounts"} | dict(Trial.with_voided.values_list("pk", "code"))
        for trail in Trail.objects.order_by("pk"):
            report.faults += [f"{names.get(trail.pk, trail.pk)}: {fault}" for fault in chain_faults(trail)]
        report.faults += record_faults()
        for decision in Decision.with_voided.select_related("version", "signature").iterator():
            if not replays(decision):
                found = report.warnings if decision.engine_version < ENGINE_VERSION else report.faults
                found.append(
                    f"{names[decision.trial_id]}: decision {decision.number} does not replay as it was signed."
                )
        checked = f"{Entry.objects.count()} audit entries and {count(Decision.with_voided.count(), 'decision')}"
    report.summary = f"Checked {checked}: {count(len(report.faults), 'fault') if report.faults else 'all is in order'}."
    return report


def replays(decision: Decision) -> bool:
    try:
        replayed = recommend(decision.version.protocol, load_snapshot(decision.inputs))
    except (InputError, ValidationError):
        return False
    return basis_of(decision.version, replayed).digest_with(decision.kind, decision.dose) == decision.signature.digest
