"""Signing a dose, a pause or the final result."""

from apps.accounts.models import User
from apps.audit import audited
from apps.audit.history import require_unchanged
from apps.audit.models import Entry
from apps.audit.signatures import Signer, sign
from apps.cohorts.models import Places
from apps.cohorts.selectors import open_places
from apps.common.refusals import Refused, require_reason
from apps.decisions.basis import Basis, require_same
from apps.decisions.choices import Choice, choices_of
from apps.decisions.live import Live, read_live
from apps.decisions.models import BoardReview, Decision
from apps.decisions.selectors import last_decision, why_lapsed
from apps.decisions.services.places import open_for, settle_places
from apps.decisions.stored import dump_recommendation, dump_snapshot
from apps.trials.access import require
from apps.trials.models import Trial
from apps.trials.roles import Can
from doseline.designs import ENGINE_VERSION

ACTS_OF_SIGNING = (Decision._meta.label_lower, BoardReview._meta.label_lower)


def sign_decision(
    *, trial: Trial, basis: Basis, seen: int, choice: str, reason: str = "", signer: Signer[User]
) -> Decision:
    """`basis` is what the signer read, at revision `seen`. `choice` is the key of one of `choices_of`."""
    by = signer.user
    with audited.locked(trial.pk):
        require(by, Can.SIGN_DECISION, trial)
        settle_places(trial)
        live, last = read_live(trial), last_decision(trial)
        require_same(basis, live.basis)
        require_unchanged(Entry.objects.filter(trail_id=trial.pk, record_type__in=ACTS_OF_SIGNING), seen)
        chosen = _allowed(live, choice, last)
        if chosen.is_override and not reason.strip():
            raise Refused("Give your reason for departing from the recommendation.", "reason")
        if places := open_places(trial):
            audited.update(places, state=Places.State.REPLACED, by=by)
        verb = "Overrides the recommendation" if chosen.is_override else "Approves the recommendation"
        digest = basis.digest_with(chosen.kind, chosen.dose)
        decision = Decision(
            trial=live.trial,
            number=last.number + 1 if last else 1,
            kind=chosen.kind,
            dose=chosen.dose,
            is_override=chosen.is_override,
            is_deviation=chosen.is_deviation,
            reason=reason,
            cosign_because=chosen.cosign_because,
            version=live.version,
            revision=live.trail.revision,
            head=live.trail.head,
            as_of=live.as_of,
            engine_version=ENGINE_VERSION,
            inputs=dump_snapshot(live.snapshot),
            result=dump_recommendation(live.recommendation),
            signature=sign(trial.pk, signer, meaning=f"{verb}: {chosen.label}", digest=digest),
        )
        audited.create(decision, by=by)
        _take_effect(decision, live, by)
        return decision


def why_nothing_to_sign(live: Live) -> str:
    why = f"{live.board_blocks.summary}." if live.board_blocks else f"The protocol says: {live.recommendation.summary}"
    return f"There is nothing to sign, and no override changes that. {why}"


def _allowed(live: Live, key: str, last: Decision | None) -> Choice:
    choices = choices_of(live)
    if not choices:
        raise Refused(why_nothing_to_sign(live))
    chosen = next((choice for choice in choices if choice.key == key), None)
    if chosen is None:
        raise Refused("No override assigns an eliminated dose, skips an untried one, or lifts a limit.", "choice")
    if last and (last.kind, last.dose) == (chosen.kind, chosen.dose) and _still_stands(last, live):
        raise Refused(f"This is already signed, as decision {last.number}.", "choice")
    return chosen


def _still_stands(last: Decision, live: Live) -> bool:
    if last.places:
        return last.places.state == Places.State.OPEN
    if last.awaits_cosignature:
        return not why_lapsed(last, live.basis)
    return last.is_effective and last.basis == live.basis


def cosign_decision(*, decision: Decision, signer: Signer[User]) -> Decision:
    by = signer.user
    with audited.locked(decision.trial_id):
        decision = _waiting(decision, by)
        if decision.signature.signer_id == by.pk:
            raise Refused("The second signature must be another person's.")
        live = read_live(decision.trial)
        if lapsed := why_lapsed(decision, live.basis):
            first = Refused("Nothing was signed. This decision is out of date, so the statistician must sign again.")
            raise Refused.together([first, *map(Refused, lapsed)])
        digest = live.basis.digest_with(decision.kind, decision.dose)
        signature = sign(decision.trial_id, signer, meaning=f"Co-signs: {decision.summary}", digest=digest)
        audited.update(decision, cosignature=signature, by=by)
        _take_effect(decision, live, by)
        return decision


def decline_decision(*, decision: Decision, reason: str, by: User) -> None:
    with audited.locked(decision.trial_id):
        decision = _waiting(decision, by)
        require_reason(reason)
        audited.update(decision, declined_because=reason, by=by)


def _waiting(decision: Decision, by: User) -> Decision:
    require(by, Can.COSIGN, decision.trial)
    decision = audited.reread(decision)
    if not decision.awaits_cosignature:
        raise Refused("This decision does not wait for a second signature.")
    return decision


def _take_effect(decision: Decision, live: Live, by: User) -> None:
    if decision.kind == Decision.Kind.DOSE and decision.is_effective:
        open_for(decision, live, by)
