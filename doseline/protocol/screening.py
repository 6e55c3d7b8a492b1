"""The `consents` and `eligibility` sections."""

from doseline.protocol.base import Id, Name, Section, Sentence
from doseline.protocol.fields import AnyField, Formula


class Consent(Section):
    id: Id
    title: Name
    version: Name | None = None
    optional: bool = False


DEFAULT_CONSENT = Consent(id="trial", title="Consent to take part")


class Criterion(Section):
    name: Sentence
    met_if: Formula


class Eligibility(Section):
    fields: tuple[AnyField, ...] = ()
    criteria: tuple[Criterion, ...] = ()
