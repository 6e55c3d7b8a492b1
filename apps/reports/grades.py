"""Patients by their worst treatment-emergent grade of each term, at each dose."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from apps.reports.doses import Dose
from doseline.clinical.periods import emergent
from doseline.terms import GRADES, term_key

_DOSES_ACROSS = 3  # what a printed page can hold

_Worst = dict[str, int]  # by patient


@dataclass(frozen=True)
class GradeRow:
    term: str
    cells: list[dict[int, int]]  # for each dose, the number of patients by grade


@dataclass(frozen=True)
class GradeTable:
    doses: Sequence[Dose]
    rows: list[GradeRow]  # the first is for any term


def grade_tables(doses: Sequence[Dose]) -> list[GradeTable]:
    """The most severe terms come first, and then the commonest. Empty if there is no event."""
    names: dict[str, str] = {}
    by_term: dict[str, _Worst] = defaultdict(dict)
    overall: _Worst = {}
    for patient in (lane.facts for dose in doses for lane in dose.lanes):
        for period in emergent(patient):
            name = names.setdefault(term_key(period.term), period.term)
            for worst in (by_term[name], overall):
                worst[patient.id] = max(period.grade, worst.get(patient.id, 0))
    if not overall:
        return []
    ranked = sorted(by_term.items(), key=lambda item: (-max(item[1].values()), -len(item[1]), item[0]))
    terms = [("Any event", overall), *ranked]
    groups = [doses[start : start + _DOSES_ACROSS] for start in range(0, len(doses), _DOSES_ACROSS)]
    return [
        GradeTable(group, [GradeRow(term, [_cell(worst, dose) for dose in group]) for term, worst in terms])
        for group in groups
    ]


def _cell(worst: _Worst, dose: Dose) -> dict[int, int]:
    found = Counter(worst.get(lane.facts.id) for lane in dose.lanes)
    return {grade: found[grade] for grade in GRADES}
