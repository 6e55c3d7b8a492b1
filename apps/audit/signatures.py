"""Electronic signatures: a password, then a name, a time and a meaning, bound to a digest of what was seen."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from django.contrib.auth.base_user import AbstractBaseUser

from apps.audit import audited
from apps.audit.models import Signature
from apps.common import clock
from apps.common.refusals import Refused

U = TypeVar("U", bound=AbstractBaseUser)


@dataclass(frozen=True)
class Signer(Generic[U]):
    """A user who has just given their password. Get one from `identify`."""

    user: U


def identify(user: U, password: str) -> Signer[U]:
    """Hashing is slow by design, so this comes before the trial's lock is taken."""
    if not (user.is_active and user.check_password(password)):
        raise Refused("That is not your password. Nothing was signed.", "password")
    return Signer(user)


def sign(trail_id: int, signer: Signer[U], *, meaning: str, digest: str) -> Signature:
    user = signer.user
    signature = Signature(
        trail_id=trail_id, signer_id=user.pk, name=str(user), at=clock.now(), meaning=meaning, digest=digest
    )
    return audited.create(signature, by=user)
