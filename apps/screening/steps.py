"""What to do next for a candidate. The log, the patient's tab and the worklist all say the same."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from apps.screening.candidacy import Candidacy, State
from apps.trials.roles import Can
from doseline.dates import show_date
from doseline.wording import count


@dataclass(frozen=True)
class Step:
    """`route` takes the patient and `arguments`."""

    title: str
    detail: str
    right: Can
    button: str
    route: str
    arguments: Mapping[str, object] = field(default_factory=dict)


def next_step(candidacy: Candidacy) -> Step | None:
    verdict = candidacy.verdict
    match candidacy.state:
        case State.INELIGIBLE:
            detail = f"Not met: {'; '.join(finding.name for finding in verdict.not_met)}."
            return Step(
                "Record a screen failure, or check the answers", detail, Can.ENROL, "Record failure", "screen-failure"
            )
        case State.NEEDS_CONSENT:
            needed = candidacy.consents_needed[0]
            arguments = {"consent_id": needed.asked.id}
            detail = needed.fault(candidacy.on)
            return Step("Record consent", detail, Can.ENTER_DATA, "Record consent", "record-consent", arguments)
        case State.INCOMPLETE:
            detail = f"Criteria met so far: {len(verdict.met)} of {len(verdict.findings)}."
            if verdict.gaps:
                detail += f" {count(len(verdict.gaps), 'answer')} missing or out of date."
            return Step("Complete the eligibility checklist", detail, Can.ENTER_DATA, "Open checklist", "checklist")
        case State.UNSIGNED:
            detail = "Consent is recorded and every criterion is met."
            if candidacy.attestation:
                detail += " The earlier signature was for other criteria or consent."
            return Step("Sign eligibility", detail, Can.ATTEST, "Review and sign", "sign-eligibility")
        case State.READY:
            until = f"The tests are good until {show_date(verdict.expiry.last_day)}." if verdict.expiry else ""
            return Step(
                "Enrol when a place is open", f"Eligibility is signed. {until}".strip(), Can.ENROL, "Enrol", "enrol"
            )
        case State.SIGNED_EARLIER if candidacy.attestation:
            detail = f"Eligibility is signed for {show_date(candidacy.attestation.on)}. Give the date of enrolment."
            return Step("Record the enrolment", detail, Can.ENROL, "Enrol", "enrol")
    return None
