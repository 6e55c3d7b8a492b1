"""Which of a protocol's `grading` names each scale file stands for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from doseline.errors import InputError, Problem
from doseline.files.scales import read_scale
from doseline.terms import Scale, scale_key
from doseline.wording import listed


def read_pinned_scales(paths: Iterable[str], grading: Sequence[str]) -> list[Scale]:
    """A file is the version that it states, or the scale that it is named after, or else the only one left."""
    left = {scale_key(name): name for name in grading}
    read = [(path, read_scale(path)) for path in dict.fromkeys(paths)]
    keyed = [(scale_key(scale.name or Path(path).stem), path, scale) for path, scale in read]
    found = []
    for key, path, scale in sorted(keyed, key=lambda each: each[0] not in left):
        if key not in left and not scale.name:
            others = [other for other in left if not other.startswith("ctcae")]
            key = others[0] if len(others) == 1 else key
        if key not in left:
            raise InputError(Problem(_why_not(scale, grading), path))
        found.append(replace(scale, name=left.pop(key)))
    return found


def _why_not(scale: Scale, grading: Sequence[str]) -> str:
    if not scale.name:
        return f"The file does not say which scale it is. Name it after one in 'grading': {listed(grading, 'or')}."
    if scale_key(scale.name) in map(scale_key, grading):
        return f"Another of the files is also {scale.name}."
    return f"This is {scale.name}, but the protocol's 'grading' has {listed(grading)}."
