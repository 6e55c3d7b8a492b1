"""What a statistician should know about a TITE-BOIN design's settings and its printed table."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from doseline.designs.base import Finding, Level
from doseline.designs.cells import Cell, State, TableAction, states_of
from doseline.designs.printed import PrintedTable
from doseline.designs.table import table_sizes
from doseline.wording import count, listed

if TYPE_CHECKING:
    from doseline.designs.tite_boin import TiteBoin

_ROUNDING = 0.005 + 1e-9  # of a cut-off that is printed to two decimals
_MOST_NAMED = 6


def check_tite_boin(design: "TiteBoin") -> list[Finding]:
    findings = list(_settings(design))
    if design.printed_table:
        findings += [*_departures(design, design.printed_table), *_coverage(design, design.printed_table)]
    return findings


def _settings(design: "TiteBoin") -> Iterator[Finding]:
    escalate_at, de_escalate_at = design.boundaries
    yield Finding(
        Level.NOTE,
        f"Escalate at an estimated DLT rate of {escalate_at:.3f} or less; de-escalate at {de_escalate_at:.3f} or more.",
    )
    if design.max_pending == 1:
        why = "so accrual is never suspended and the trial can escalate before any outcome is known"
        yield Finding(Level.WARNING, f"'max_pending' is 1, {why}.")
    most = table_sizes(design)[-1]
    eliminating = (n for n in range(1, most + 1) if design.cell(State(n, n)).action is TableAction.ELIMINATE)
    if (fewest := next(eliminating, None)) is None:
        why = f"even if all of {count(most, 'patient')} on it have a DLT"
        yield Finding(Level.WARNING, f"No dose is eliminated, {why}. Check 'eliminate_above' and 'target'.")
    elif fewest > max(3, design.cohort_size):
        yield Finding(Level.NOTE, f"No dose can be eliminated until {fewest} patients on it have had a DLT.")


def _departures(design: "TiteBoin", table: PrintedTable) -> Iterator[Finding]:
    """One warning for each printed row and each decision of the formula's that it departs from."""
    for row in table.rows:
        differing: dict[Cell, list[State]] = {}
        for state in row.states:
            if not _agree(row.cell, formula := design.formula(state), state):
                differing.setdefault(formula, []).append(state)
        for formula, states in differing.items():
            why = ""
            if TableAction.ELIMINATE in (row.cell.action, formula.action):
                probability = design.above_target(states[0].patients, states[0].dlts)
                why = (
                    f" (the probability that the DLT rate is above {design.target:g} is {probability:.3f}; it "
                    f"eliminates above {design.eliminate_above:g}, from 3 patients on)"
                )
            yield Finding(
                Level.WARNING,
                f"At {_named(states)}, line {row.line} of {table.name} says '{row.cell}', "
                f"but the formula says '{formula}'{why}. The table governs.",
            )


def _agree(printed: Cell, formula: Cell, state: State) -> bool:
    """Whether the two decide alike at every STFT, but for the rounding of a cut-off."""
    if printed.cutoff is not None and formula.cutoff is not None:
        return printed.action is formula.action and abs(printed.cutoff - formula.cutoff) <= _ROUNDING
    if (printed.cutoff is None and formula.cutoff is None) or TableAction.ELIMINATE in (printed.action, formula.action):
        return printed.action is formula.action
    ends = (_ROUNDING, state.pending - _ROUNDING) if state.pending else (0,)
    return all(printed.decide(stft) is formula.decide(stft) for stft in ends)


def _coverage(design: "TiteBoin", table: PrintedTable) -> Iterator[Finding]:
    sizes = sorted({state.patients for state in table.cells})
    for patients in sizes:
        if absent := [state for state in states_of(patients) if state not in table.cells]:
            why = "The formula decides there, unless a printed elimination covers the state."
            yield Finding(Level.WARNING, f"The printed table leaves out {_named(absent)}. {why}")
    if unlisted := [patients for patients in table_sizes(design) if patients not in sizes]:
        why = f"The printed table has no rows for {_few(list(map(str, unlisted)))} patients"
        yield Finding(Level.WARNING, f"{why}, which whole cohorts can reach. The formula decides there.")
    yield Finding(
        Level.NOTE,
        f"The printed table governs with {_few(list(map(str, sizes)))} patients at a dose. With any other number the "
        "formula decides, and a dose is also eliminated if it has at least the DLTs, and no more DLT-free patients, "
        "than a printed elimination.",
    )


def _named(states: list[State]) -> str:
    pending: dict[str, list[str]] = {}
    for state in states:
        pending.setdefault(f"{state.dlts}/{state.patients}", []).append(str(state.pending))
    return _few([name if some == ["0"] else f"{name} ({_few(some)} pending)" for name, some in pending.items()])


def _few(words: list[str]) -> str:
    extra = len(words) - _MOST_NAMED
    return listed([*words[:_MOST_NAMED], f"{extra} more"] if extra > 1 else words)
