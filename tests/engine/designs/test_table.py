import csv

import pytest

from doseline.designs.cells import states_of
from doseline.designs.table import rows_for, table_rows
from tests.engine.support import HN, HN_TABLE, simple


def texts(row):
    return [str(row.patients), row.dlts_text, row.pending_text, row.escalate, row.stay, row.de_escalate]


def test_the_rows_merge_exactly_as_the_protocol_prints_them():
    assert list(map(texts, table_rows(HN.design))) == list(csv.reader(HN_TABLE.splitlines()))[1:]


@pytest.mark.parametrize("design", [HN.design, simple().design, simple(max_pending=1).design])
def test_one_row_covers_each_state_whole_cohort_or_not(design):
    for patients in range(1, 14):
        rows = rows_for(design, patients)
        for state in states_of(patients):
            assert [row.cell for row in rows if row.covers(state)] == [design.cell(state)]


def test_the_table_runs_in_whole_cohorts_to_the_limit_that_comes_first():
    def sizes(**design):
        return sorted({row.patients for row in table_rows(simple(**design).design)})

    assert sizes(max_patients=10, cohort_size=4) == [4, 8]
    assert sizes(max_on_dose=6) == sizes(max_patients=6, max_on_dose=12) == [3, 6]


def test_there_are_no_rows_for_nobody():
    assert rows_for(HN.design, 0) == []


def test_a_cut_off_keeps_the_decimals_that_were_printed():
    design = simple("patients,dlts,pending,escalate,stay,de_escalate\n3,0,1,>=0.985,<0.985,").design
    assert texts(rows_for(design, 3)[1]) == ["3", "0", "1", ">=0.985", "<0.985", ""]
