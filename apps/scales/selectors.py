from apps.trials.models import Trial
from doseline.protocol.schema import Protocol
from doseline.terms import Vocabulary


def vocabulary_of(trial: Trial, protocol: Protocol) -> Vocabulary:
    """The terms that an adverse event can have under this version of the trial's protocol."""
    return protocol.vocabulary
