"""Loading and voiding grading scales. Each loader says whether the scale is new: loading it again does nothing."""

from dataclasses import replace

from apps.accounts.models import User
from apps.accounts.services import require_administrator
from apps.audit import audited
from apps.audit.models import Trail
from apps.common import clock
from apps.common.refusals import Refused
from apps.scales.models import LoadedScale, digest, dump_terms
from apps.scales.selectors import open_to
from apps.trials.access import require
from apps.trials.models import Trial
from apps.trials.roles import Can
from doseline.files.scales import NO_VERSION
from doseline.terms import Scale, scale_key, scale_name


def load_for_all(*, scale: Scale, file: str, by: User | None) -> bool:
    """`by` is None for the command, which only someone who holds the data folder can run."""
    if not scale.name:
        raise Refused(NO_VERSION, "upload")
    record = _record(None, scale, file)
    with audited.locked(Trail.ACCOUNTS):
        if by:
            require_administrator(by)
        return _keep(record, by, "" if by else "Loaded with the load-ctcae command.")


def load_for_trial(*, trial: Trial, scale: Scale, name: str, file: str, by: User) -> bool:
    """`name` may be empty for a file that states its CTCAE version."""
    name = scale_name(name) or scale.name
    if not name:
        raise Refused("Enter the scale's name, as the protocol's 'grading' gives it.", "name")
    if scale.name and name.startswith("CTCAE v") and name != scale.name:
        raise Refused(f"This file is {scale.name}, not {name}.", "name")
    record = _record(trial, replace(scale, name=name), file)
    with audited.locked(trial.pk):
        require(by, Can.LOAD_SCALES, trial)
        return _keep(record, by)


def void_scale(*, scale: LoadedScale, reason: str, by: User) -> None:
    """For a wrong file. Recorded events keep their terms and grades, and the rules do not read a scale."""
    with audited.locked(scale.owner()[0]):
        if scale.trial:
            require(by, Can.LOAD_SCALES, scale.trial)
        else:
            require_administrator(by)
        audited.void(audited.reread(scale), reason=reason, by=by)


def _record(trial: Trial | None, scale: Scale, file: str) -> LoadedScale:
    content = dump_terms(scale.terms)
    return LoadedScale(
        trial=trial,
        name=scale.name,
        file=file.encode(errors="replace").decode()[-255:],
        size=len(scale.terms),
        loaded_at=clock.now(),
        digest=digest(content),
        content=content,
    )


def _keep(record: LoadedScale, by: User | None, reason: str = "") -> bool:
    earlier = open_to(record.trial).get(scale_key(record.name))
    if earlier is None:
        audited.create(record, by=by, reason=reason)
    elif earlier.digest != record.digest:
        who = "void it" if earlier.trial_id else "have the administrator void it"
        raise Refused(
            f"{earlier.name} is already loaded, from {earlier.file}, and this file's terms or grades differ. "
            f"Trials pin a scale by its name, so it cannot be replaced. If that file was wrong, {who} first.",
            "upload",
        )
    return earlier is None
