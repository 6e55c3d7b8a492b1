import pytest

from doseline.designs.cells import Cell, State, TableAction
from doseline.designs.printed import parse_printed_table
from tests.engine.support import HN, at, decide, problems_of, simple

HEADER = "patients,dlts,pending,escalate,stay,de_escalate\n"


@pytest.mark.parametrize(
    ("state", "cell"),
    [
        ((3, 2, 1), Cell(TableAction.ESCALATE_OR_STAY, 0.99)),
        ((9, 7, 2), Cell(TableAction.STAY_OR_DE_ESCALATE, 1.98)),
        ((12, 11, 1), Cell(TableAction.DE_ESCALATE)),
        ((4, 4, 0), Cell(TableAction.ELIMINATE)),
        ((4, 3, 1), None),
        ((2, 2, 0), None),
    ],
)
def test_the_table_governs_its_own_states_and_those_worse_than_an_elimination(state, cell):
    assert HN.design.printed_table.governing(State(*state)) == cell


def test_a_listed_state_stands_even_if_it_is_worse_than_a_printed_elimination():
    table = parse_printed_table(HEADER + "3,3,0,,,Y&Elim\n6,6,0,,,Y\n", "t.csv")
    assert table.governing(State(6, 6)).action == "de-escalate"


@pytest.mark.parametrize(("days", "action"), [((10, 19), "stay"), ((10, 20), "escalate"), ((29, 1), "escalate")])
def test_a_printed_cut_off_governs_and_is_met_exactly(days, action):
    assert decide(simple(HEADER + "3,0,2,>=0.30,<0.30,"), *at(1, "ok", *days)).action == action


@pytest.mark.parametrize(("days", "action"), [((10, 20), "de-escalate"), ((10, 21), "stay")])
def test_a_de_escalation_cut_off_is_met_exactly(days, action):
    """0.1 + 0.2 is above 0.3 in floating point."""
    assert decide(simple(HEADER + "3,1,2,,>0.30,<=0.30"), *at(2, "dlt", *days)).action == action


def test_a_printed_row_overrules_the_formulas_elimination():
    assert decide(simple(HEADER + "3,3,0,,,Y"), *at(2, "dlt", "dlt", "dlt")).eliminated == ()


def test_a_table_may_be_typed_as_a_document_prints_it():
    text = "Patients;DLTs;Pending;Escalate;Stay;De-escalate\n6;1–2;≥ 2;≥ 0,60;< 0,60;-\n6;≥5;≤ 1;;;y & elim\n"
    first, second = parse_printed_table(text, "t.csv").rows
    assert {state[1:] for state in first.states} == {(1, 2), (1, 3), (1, 4), (1, 5), (2, 2), (2, 3), (2, 4)}
    assert (first.cell.cutoff, second.states) == (0.6, ((6, 5, 0), (6, 5, 1), (6, 6, 0)))


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("3,0,1,,Y,", "pending", "line 2 says 'escalate'"),
        ("3,4,0,,,Y", "dlts", "impossible"),
        ("3,2,2,,,Y", "pending", "more than 3 patients"),
        ("3,2,few,,,Y", "pending", "not a count"),
        ("0,0,0,Y,,", "patients", "from 1"),
        ("3,1,0,Y,Y,", "escalate", "no single decision"),
        ("3,1,0,,,", "escalate", "no single decision"),
        ("3,1,1,>=0.5,<0.6,", "escalate", "no single decision"),
        ("3,1,1,<0.5,>=0.5,", "escalate", "no single decision"),
        ("3,1,1,>=1.5,<1.5,", "escalate", "cannot reach 1.50"),
        ("3,1,0,,Suspend,", "pending", "never lift"),
    ],
)
def test_a_faulty_row_is_refused_at_its_place(row, column, cause):
    [problem] = problems_of(parse_printed_table, f"{HEADER}3,0,<=1,Y,,\n{row}\n", "t.csv")
    assert (problem.file, problem.line, problem.column) == ("t.csv", 3, column)
    assert cause in problem.message


def test_rows_may_overlap_where_they_agree():
    assert len(parse_printed_table(HEADER + "3,0,<=1,Y,,\n3,<=1,0,Y,,\n", "t.csv").cells) == 3


@pytest.mark.parametrize(("rows", "cause"), [("", "no rows"), ("1000,>=0,>=0,Y,,", "too large")])
def test_an_empty_or_enormous_table_is_refused(rows, cause):
    assert cause in problems_of(parse_printed_table, HEADER + rows, "t.csv")[0].message
