"""Protocol versions: a statistician writes and signs one, and the principal investigator co-signs it."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from apps.accounts.models import User
from apps.audit import audited
from apps.audit.signatures import Signer, sign
from apps.common.refusals import Refused, require_reason
from apps.trials.access import require
from apps.trials.models import ProtocolVersion, Trial
from apps.trials.roles import Can
from apps.trials.selectors import draft_version, signed_versions
from doseline.dates import show_date
from doseline.designs import ladder_of
from doseline.designs.base import Level
from doseline.errors import InputError
from doseline.examples import EXAMPLES
from doseline.protocol.checks import check_protocol
from doseline.protocol.loading import parse_protocol, read_protocol_files
from doseline.protocol.schema import Protocol
from doseline.wording import listed


@dataclass(frozen=True)
class ProtocolFiles:
    source: str
    attachments: dict[str, str] = field(default_factory=dict)
    name: str = "protocol.yaml"

    @classmethod
    def example(cls, name: str) -> "ProtocolFiles":
        return cls(*read_protocol_files(EXAMPLES[name]))

    def checked(self) -> Protocol:
        return self._checked

    @cached_property
    def _checked(self) -> Protocol:
        try:
            protocol = parse_protocol(self.source, self.name, self.attachments)
        except InputError as error:
            raise Refused.together([Refused(str(problem), "upload") for problem in error.problems]) from None
        if errors := [found for found in check_protocol(protocol) if found.level is Level.ERROR]:
            raise Refused.together([Refused(found.message, "upload") for found in errors])
        return protocol


def write_version(*, trial: Trial, files: ProtocolFiles, summary: str, by: User) -> ProtocolVersion:
    """A new draft, in place of any that is not fully signed."""
    protocol = files.checked()
    with audited.locked(trial.pk):
        require(by, Can.WRITE_PROTOCOL, trial)
        require_reason(summary, "summary")
        if last := signed_versions(trial).last():
            _check_amendment(last.protocol, protocol)
        if draft := draft_version(trial):
            audited.void(draft, reason="Replaced by a new draft.", by=by)
        version = ProtocolVersion(
            trial=trial,
            number=last.number + 1 if last else 1,
            source=files.source,
            attachments=files.attachments,
            summary=summary,
        )
        return audited.create(version, by=by)


def _check_amendment(old: Protocol, new: Protocol) -> None:
    if new.id != old.id:
        raise Refused(f"This file is protocol {new.id}, but the trial runs {old.id}.", "upload")
    doses = ladder_of(old).doses
    if ladder_of(new).doses[: len(doses)] != doses:  # patients are recorded by a dose's number
        raise Refused(f"A new version must keep {listed(doses)} in their places. It may add higher doses.", "upload")


def sign_version(*, version: ProtocolVersion, effective_on: date, signer: Signer[User]) -> ProtocolVersion:
    trial = version.trial
    with audited.locked(trial.pk):
        require(signer.user, Can.WRITE_PROTOCOL, trial)
        version = audited.reread(version)
        if version.signature:
            raise Refused(f"{version.signature.name} has already signed this version.")
        # It may come before a version that is not yet in force, so that a mistaken date cannot hold up the trial.
        if signed_versions(trial).exists() and effective_on < (today := trial.today()):
            raise Refused(f"An amendment cannot take effect before {show_date(today)}.", "effective_on")
        version.effective_on = effective_on
        signature = sign(trial.pk, signer, meaning=_meaning(version, effective_on), digest=version.digest)
        return audited.update(version, effective_on=effective_on, signature=signature, by=signer.user)


def cosign_version(*, version: ProtocolVersion, signer: Signer[User]) -> ProtocolVersion:
    with audited.locked(version.trial_id):
        require(signer.user, Can.COSIGN, version.trial)
        version = audited.reread(version)
        if version.signature is None:
            raise Refused("The statistician signs first.")
        if version.cosignature:
            raise Refused(f"{version.cosignature.name} has already co-signed this version.")
        if version.signature.signer_id == signer.user.pk:
            raise Refused("The second signature must be another person's.")
        version.effective_on = effective_on = takes_effect_on(version)
        signature = sign(version.trial_id, signer, meaning=_meaning(version, effective_on), digest=version.digest)
        return audited.update(version, effective_on=effective_on, cosignature=signature, by=signer.user)


def takes_effect_on(draft: ProtocolVersion) -> date:
    """If it is co-signed today. An amendment whose date has passed must not reach back over what was done since."""
    today = draft.trial.today()
    chosen = draft.effective_on or today
    return max(chosen, today) if signed_versions(draft.trial).exists() else chosen


def _meaning(version: ProtocolVersion, effective_on: date) -> str:
    return f"Approves protocol version {version.number}, to take effect on {show_date(effective_on)}"
