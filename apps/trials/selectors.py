from datetime import date

from django.db.models import QuerySet

from apps.accounts.models import User
from apps.common.refusals import Refused
from apps.trials.models import ProtocolVersion, Trial


def trials_of(user: User) -> QuerySet[Trial]:
    return Trial.objects.filter(pk__in=user.memberships.values("trial"))


def signed_versions(trial: Trial) -> QuerySet[ProtocolVersion]:
    return ProtocolVersion.objects.filter(trial=trial, cosignature__isnull=False)


def draft_version(trial: Trial) -> ProtocolVersion | None:
    """The version that still lacks a signature. A trial has at most one."""
    return ProtocolVersion.objects.filter(trial=trial, cosignature=None).first()


def version_in_force(trial: Trial, on: date | None = None) -> ProtocolVersion | None:
    return signed_versions(trial).filter(effective_on__lte=on or trial.today()).last()


def require_version(trial: Trial, on: date | None = None) -> ProtocolVersion:
    if version := version_in_force(trial, on):
        return version
    raise Refused("This trial has no signed protocol in force yet.")
