from functools import lru_cache

from django.db.models import Q

from apps.scales.models import LoadedScale, load_terms
from apps.trials.models import Trial
from doseline.protocol.schema import Protocol
from doseline.terms import Scale, scale_key
from doseline.vocabulary import Vocabulary


def open_to(trial: Trial | None) -> dict[str, LoadedScale]:
    """By `scale_key`. A trial's own scale comes before a common one, so loading that later changes nothing."""
    found = LoadedScale.objects.filter(Q(trial=None) | Q(trial=trial)).defer("content")
    return {scale_key(each.name): each for each in sorted(found, key=lambda each: each.trial_id is not None)}


def scale_of(loaded: LoadedScale) -> Scale:
    return _scale(loaded.name, loaded.digest)


def vocabulary_of(trial: Trial, protocol: Protocol) -> Vocabulary:
    """The terms that an adverse event can have under this version of the trial's protocol."""
    loaded = open_to(trial)
    pinned = [loaded[key] for key in map(scale_key, protocol.grading) if key in loaded]
    named = (*protocol.other_terms, *protocol.rule_terms)
    return _vocabulary(named, protocol.grading, tuple((each.name, each.digest) for each in pinned))


@lru_cache(maxsize=64)
def _vocabulary(named: tuple[str, ...], grading: tuple[str, ...], loaded: tuple[tuple[str, str], ...]) -> Vocabulary:
    return Vocabulary(named, grading, (_scale(*each) for each in loaded))


@lru_cache(maxsize=32)
def _scale(name: str, digest: str) -> Scale:
    return Scale(name, load_terms(LoadedScale.with_voided.filter(digest=digest).values_list("content", flat=True)[0]))
