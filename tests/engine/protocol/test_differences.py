import pytest

from doseline.examples import EXAMPLES
from doseline.protocol.differences import differences, line_differences
from doseline.protocol.loading import parse_protocol, read_protocol_files
from tests.engine.support import HN, HN_TABLE, hn_with

TEXT, FILES = read_protocol_files(EXAMPLES["hn-proton"])
EXAMPLE = parse_protocol(TEXT, attachments=FILES)


def found(old, new):
    assert old in TEXT
    changed = parse_protocol(TEXT.replace(old, new, 1), attachments=FILES)
    return [(" › ".join(each.path), each.old, each.new) for each in differences(EXAMPLE, changed)]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("target: 0.75", "target: 0.7500001", ("Design › Target DLT rate", "0.75", "0.7500001")),
        ("  max_on_dose: 12\n", "", ("Design › Most patients on one dose", "12", None)),
        (
            "closes: 6 months}",
            "closes: 26 weeks}",
            ("Dose-limiting toxicity (DLT) › Window › Closes", "6 months", "26 weeks"),
        ),
        (
            "[Pain, Oral pain,",
            "[Pain, Neck pain,",
            (
                "Dose-limiting toxicity (DLT) › Events › "
                "Number 5 (Terms: Pain, Neck pain, Pharyngolaryngeal pain;…) › Terms",
                "Pain, Oral pain, Pharyngolaryngeal pain",
                "Pain, Neck pain, Pharyngolaryngeal pain\n(adds Neck pain; drops Oral pain)",
            ),
        ),
        (
            "    - {terms: [Dermatitis radiation], grade: 3}\n",
            "",
            (
                "Dose-limiting toxicity (DLT) › Events › Number 2 (Terms: Dermatitis radiation; Grade: 3)",
                "Terms: Dermatitis radiation\nGrade: 3",
                None,
            ),
        ),
        (
            "min: 100, max: 180",
            "min: 110, max: 180",
            ("Forms › Laboratory values › Fields › Sodium › Lowest value", "100", "110"),
        ),
        ("age >= 18}", "age >= 16}", ("Eligibility › Criteria › Aged 18 or over › Met if", "age >= 18", "age >= 16")),
        ("below: 63 Gy", "below: 60.0Gy", ("Radiotherapy › Constraints › Brainstem, Dmax › Below", "63 Gy", "60 Gy")),
        ("repeats: false", "repeats: true", ("Forms › Baseline history › Repeats", "no", "yes")),
        (
            "[Proton radiotherapy, Systemic therapy]",
            "[Systemic therapy, Proton radiotherapy]",
            ("Treatments", "Proton radiotherapy, Systemic therapy", "Systemic therapy, Proton radiotherapy"),
        ),
    ],
)
def test_one_change_is_one_difference_with_its_old_and_new_value(old, new, expected):
    assert found(old, new) == [expected]


def test_an_item_put_first_does_not_shift_the_others():
    rule = "safety:\n  - {name: Sepsis, terms: [Sepsis], grade: 4, action: de-escalate}\n"
    assert found("safety:\n", rule) == [
        ("Safety rules › Sepsis", None, "Terms: Sepsis\nGrade: 4\nName: Sepsis\nAction: de-escalate")
    ]


def test_a_new_order_is_a_difference():
    first, second = (line for line in TEXT.splitlines(keepends=True) if "{id: p16," in line or "{id: hpv," in line)
    assert found(first + second, second + first) == [
        ("Forms › Marker results › Fields › Order", "p16, HPV DNA", "HPV DNA, p16")
    ]


def test_comments_spelling_and_defaults_change_only_the_text():
    assert found("below: 63 Gy}", "below: 63.0 gy}   # as before") == found("  follow_up: confirmed\n", "") == []
    lines = line_differences({"a": "1\n2\n", "b": "x\r\n", "c": "gone"}, {"a": "1\n--3\n", "b": "x\n"})
    assert lines == {"a": ["@@ -1,2 +1,2 @@", " 1", "-2", "+--3"], "c": ["@@ -1 +0,0 @@", "-gone"]}


def test_whole_sections_are_put_in_words():
    added = differences(HN, EXAMPLE)
    assert {"Eligibility", "Forms", "Calendar", "Expedited reports", "Radiotherapy"} <= {each.section for each in added}
    words = "\n".join(each.new or "" for each in added)
    assert "• Structure: Spinal cord; Metric: Dmax; Below: 54.25 Gy" in words
    assert not [mark for mark in ("amount=", "object at", "None", "{") if mark in words]


def test_the_printed_table_is_compared_state_by_state():
    assert "3,3,0,,,Y&Elim" in HN_TABLE
    (change,) = differences(HN, hn_with(table=HN_TABLE.replace("3,3,0,,,Y&Elim", "3,3,0,,,Y")))
    assert (change.place, change.old, change.new) == (
        "Printed table › DLTs in 3/3 with none pending",
        "eliminate",
        "de-escalate",
    )
