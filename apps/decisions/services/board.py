from apps.accounts.models import User
from apps.audit import audited
from apps.audit.history import require_unchanged
from apps.audit.models import Entry
from apps.audit.signatures import Signer, sign
from apps.common.refusals import require_reason
from apps.decisions.basis import Basis, require_same
from apps.decisions.live import Live, read_live
from apps.decisions.models import BoardReview, SafetyAnswer
from apps.toxicity.models import GradePeriod
from apps.trials.access import require
from apps.trials.models import Trial
from apps.trials.roles import Can


def periods_for_review(live: Live) -> list[GradePeriod]:
    """The safety events that the board answers, because nobody can be enrolled at a lower dose."""
    return live.unanswered_periods() if live.recommendation.next_dose is None else []


def record_review(
    *, trial: Trial, verdict: BoardReview.Verdict, reason: str, basis: Basis, seen: int, signer: Signer[User]
) -> BoardReview:
    """A pause or a stop takes effect whatever has changed since the page was read. Continuing does not."""
    by = signer.user
    with audited.locked(trial.pk):
        require(by, Can.RECORD_BOARD, trial)
        require_reason(reason)
        live = read_live(trial)
        if verdict == BoardReview.Verdict.CONTINUE:
            require_same(basis, live.basis)
            require_unchanged(Entry.objects.filter(trail_id=trial.pk, record_type=BoardReview._meta.label_lower), seen)
        meaning = f"Records the DSMB's recommendation: {verdict.label}"
        signature = sign(trial.pk, signer, meaning=meaning, digest=basis.digest_with(verdict))
        review = audited.create(BoardReview(trial=trial, verdict=verdict, reason=reason, signature=signature), by=by)
        if basis.safety == live.basis.safety:
            for period in periods_for_review(live):
                audited.create(SafetyAnswer.to(period, review=review), by=by)
        return review
