"""Logging deviations, and assessing them."""

from dataclasses import dataclass
from datetime import date

from apps.accounts.models import User
from apps.audit import audited
from apps.audit.chain import digest_of
from apps.audit.history import entries_about, require_unchanged
from apps.audit.signatures import Signer, sign
from apps.common.refusals import Outdated, Refused, require_reason
from apps.deviations.access import may, require_at
from apps.deviations.log import find_row, rows_of
from apps.deviations.models import Category, Deviation, Review
from apps.patients.models import Patient
from apps.trials.access import Access
from apps.trials.models import Site, Trial
from apps.trials.roles import Can
from doseline.dates import show_date


@dataclass(frozen=True)
class Account:
    """What a person enters. `concerns` is None for the whole trial."""

    concerns: Patient | Site | None
    on: date
    category: str
    text: str
    major: bool
    action: str = ""


def log_deviation(*, trial: Trial, account: Account, by: User) -> Deviation:
    with audited.locked(trial.pk):
        return audited.create(Deviation(trial=trial, **_checked(trial, account, by)), by=by)


def correct_deviation(*, deviation: Deviation, account: Account, reason: str, seen: int, by: User) -> None:
    """An assessment lapses with what it assessed. It survives a change to the action alone."""
    with audited.locked(deviation.trial_id):
        deviation = _current(deviation, seen, by)
        changes = _checked(deviation.trial, account, by)
        is_another = any(getattr(deviation, name) != value for name, value in changes.items() if name != "action")
        if is_another and not account.major and any(review.major for review in _reviews_of(deviation)):
            _require_investigator(deviation, by, "make it minor", "severity")
        audited.correct(deviation, reason=reason, by=by, **changes)
        if is_another:
            _void_review_of(deviation, "The deviation that it assessed was corrected.", by)


def void_deviation(*, deviation: Deviation, reason: str, seen: int, by: User) -> None:
    with audited.locked(deviation.trial_id):
        deviation = _current(deviation, seen, by)
        if _reviews_of(deviation):
            _require_investigator(deviation, by, "void it")
        audited.void(deviation, reason=reason, by=by)
        _void_review_of(deviation, "The deviation that it assessed was voided.", by)


def assess(
    *, trial: Trial, ref: str, digest: str, major: bool, cause: str, action: str, reason: str = "", signer: Signer[User]
) -> Review:
    """`digest` is that of the row which the investigator read. Replacing an assessment needs a `reason`."""
    by = signer.user
    with audited.locked(trial.pk):
        row = find_row(rows_of(trial), ref)
        if row is None:
            raise Refused("Nothing was signed, because this deviation is no longer in the log.")
        require_at(Access(by, trial), Can.ATTEST, row.site)
        if row.digest != digest:
            message = "Nothing was signed, because the deviation or its assessment changed after you opened this form."
            raise Outdated(message, ["Read it again below, then sign."])
        for field, text, missing in (("cause", cause, "Give the cause."), ("action", action, "Say what was done.")):
            if not text.strip():
                raise Refused(missing, field)
        if row.review:
            require_reason(reason)
            audited.void(row.review, reason=reason, by=by)
        lapse = row.lapse
        meaning = f"Assesses the deviation of {show_date(lapse.on)} as {'major' if major else 'minor'}"
        review = Review(
            trial=trial,
            key=row.key,
            patient=lapse.patient,
            on=lapse.on,
            category=lapse.category,
            text=lapse.text,
            was_flagged_major=lapse.major,
            major=major,
            cause=cause,
            action=action,
            signature=sign(trial.pk, signer, meaning=meaning, digest=digest_of([digest, major, cause, action])),
        )
        return audited.create(review, by=by)


def void_review(*, review: Review, reason: str, by: User) -> None:
    """A review never changes, so there is no later edit for this to overwrite."""
    with audited.locked(review.trial_id):
        review = audited.reread(review)
        row = next(row for row in rows_of(review.trial) if row.key == review.key)
        require_at(Access(by, review.trial), Can.ATTEST, row.site)
        audited.void(review, reason=reason, by=by)


def _checked(trial: Trial, account: Account, by: User) -> dict[str, object]:
    concerns = account.concerns and audited.reread(account.concerns)
    if concerns and concerns.trial_id != trial.pk:
        raise Refused("Choose a patient or a site of this trial.", "concerns")
    patient, site = (concerns, concerns.site) if isinstance(concerns, Patient) else (None, concerns)
    require_at(Access(by, trial), Can.LOG_DEVIATION, site)
    if account.on > (today := (site or trial).today()):
        raise Refused(f"{show_date(account.on)} is in the future. Today is {show_date(today)}.", "on")
    if account.category not in Category.values:
        raise Refused("Choose the category.", "category")
    if not account.text.strip():
        raise Refused("Say what happened.", "text")
    return {
        "patient": patient,
        "site": None if patient else site,
        "on": account.on,
        "category": account.category,
        "text": account.text,
        "major": account.major,
        "action": account.action,
    }


def _current(deviation: Deviation, seen: int, by: User) -> Deviation:
    deviation = audited.reread(deviation)
    require_at(Access(by, deviation.trial), Can.LOG_DEVIATION, _site_of(deviation))
    require_unchanged(entries_about(deviation, *_reviews_of(deviation)), seen)
    return deviation


def _require_investigator(deviation: Deviation, by: User, to: str, field: str | None = None) -> None:
    if not may(Access(by, deviation.trial), Can.ATTEST, _site_of(deviation)):
        raise Refused(f"An investigator has assessed this deviation, so only an investigator can {to}.", field)


def _site_of(deviation: Deviation) -> Site | None:
    return deviation.patient.site if deviation.patient else deviation.site


def _reviews_of(deviation: Deviation) -> list[Review]:
    return list(Review.objects.filter(trial_id=deviation.trial_id, key=deviation.key))


def _void_review_of(deviation: Deviation, reason: str, by: User) -> None:
    for review in _reviews_of(deviation):
        audited.void(review, reason=reason, by=by)
