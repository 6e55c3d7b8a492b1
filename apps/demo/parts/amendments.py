"""Version 2, which is the example protocol, and a draft of version 3 that nobody has signed."""

from collections.abc import Iterator
from functools import partial

from apps.demo.stage import CALENDAR_DAYS_AGO, Stage, Step
from apps.trials.services.protocols import ProtocolFiles, write_version

_SUMMARY = "A synthetic amendment: a shorter DLT window, three more patients, and a limit on the dose to the larynx."
_MANDIBLE = "    - {structure: Mandible, metric: Dmax, below: 74 Gy}\n"
_CHANGES = {
    "opens: 3 months, closes: 6 months}": "opens: 3 months, closes: 4 months}",
    "max_patients: 18": "max_patients: 21",
    _MANDIBLE: _MANDIBLE + "    - {structure: Larynx, metric: Dmean, at_most: 45 Gy}\n",
}


def steps(stage: Stage) -> Iterator[Step]:
    yield stage.ago(CALENDAR_DAYS_AGO), partial(_add_the_calendar, stage)
    yield stage.ago(2), partial(_write, stage)


def _add_the_calendar(stage: Stage) -> None:
    summary, by = "A synthetic amendment: the calendar of visits and tests.", stage.users["statistician"]
    stage.sign(write_version(trial=stage.trial, files=stage.files, summary=summary, by=by))


def _write(stage: Stage) -> None:
    source = stage.files.source
    for old, new in _CHANGES.items():
        source = source.replace(old, new, 1)
    files = ProtocolFiles(source, stage.files.attachments)
    write_version(trial=stage.trial, files=files, summary=_SUMMARY, by=stage.users["statistician"])
