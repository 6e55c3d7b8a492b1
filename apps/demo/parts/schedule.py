from collections.abc import Iterator

from apps.demo.stage import Stage, Step


def steps(stage: Stage) -> Iterator[Step]:
    yield from ()
