"""Limits are from the proton trial's Appendix A, the phase II trial's section 4 and the phase III trial's 6.5."""

from datetime import date
from decimal import Decimal

import pytest

from doseline import load_protocol
from doseline.clinical.radiotherapy_breaks import Attendance, Pause, days_between
from doseline.clinical.radiotherapy_plans import Measure, check_plan, measures_of
from doseline.examples import EXAMPLES
from doseline.protocol.loading import parse_protocol
from tests.engine.support import problems_of

HEAD = """format: 1
id: T
title: Test
design: {kind: tite-boin, doses: [A], target: 0.3, max_patients: 30}
dlt: {window: {after: enrolled, closes: 100 days}}
radiotherapy:
"""


def section(text):
    return parse_protocol(HEAD + text).radiotherapy


PROTON = load_protocol(EXAMPLES["hn-proton"]).radiotherapy
LUNG = section("""  constraints:
    - {structure: Cord, metric: Dmax, at_most: 45 Gy, unless: Small fractions to the cord}
    - {structure: Cord, metric: Dmax, at_most: 50 Gy}
    - {structure: Lung, metric: V20, below: 40%}
    - {structure: Heart, metric: V40, below: 100%}
    - {structure: Heart, metric: V50 Gy, below: 50%}
    - {structure: Oesophagus, metric: V60, below: 50%}
    - {structure: Kidneys, metric: V20, below: 50%, unless: One kidney works}
    - {structure: Kidneys, metric: V20, below: 75%, when: One kidney works}
    - {structure: Liver, metric: V30, below: 40%}
""")
PHASE_III = section("  breaks: {longest: 5, total: 10, without_medical_cause: 2}")


def verdicts(rules, structure, metric, value, prescribed=None, circumstances=None):
    (measure,) = [each for each in measures_of(rules.constraints) if str(each) == f"{structure}, {metric}"]
    values = {measure: Decimal(value)} if value else {}
    if prescribed:
        values[Measure(structure, "prescribed dose", "Gy")] = Decimal(prescribed)
    checks = check_plan(rules, values, circumstances or {})
    return [check.verdict for check in checks if Measure.of(check.constraint) == measure]


@pytest.mark.parametrize(
    ("rules", "structure", "metric", "met", "breached"),
    [
        (PROTON, "CTV70", "D99", "66.5", "66.499999"),
        (PROTON, "Spinal cord", "Dmax", "54.249999", "54.250"),
        (PROTON, "Brainstem", "Dmax", "62.99", "63.0"),
        (PROTON, "Optic nerves, chiasm and retinas", "Dmax", "59.99", "60"),
        (PROTON, "Cochlea", "Dmax", "52.49", "52.5"),
        (PROTON, "Mucosal rim", "Dmax", "73.99", "74"),
        (PROTON, "Mandible", "Dmax", "73.99", "74"),
        (LUNG, "Lung", "V20", "39.99", "40"),
        (LUNG, "Heart", "V40", "99.99", "100"),
        (LUNG, "Heart", "V50", "49.99", "50"),
        (LUNG, "Oesophagus", "V60", "49.99", "50"),
        (LUNG, "Liver", "V30", "39.99", "40"),
    ],
)
def test_each_limit_of_the_sources_at_its_boundary(rules, structure, metric, met, breached):
    found = [verdicts(rules, structure, metric, value) for value in (met, breached, None)]
    assert found == [["Met"], ["Breached"], ["Missing"]]


@pytest.mark.parametrize(("prescribed", "exact", "under"), [("80", "76", "75.99"), ("85.9", "81.605", "81.604999")])
def test_a_share_of_the_prescribed_dose_is_worked_out_exactly(prescribed, exact, under):
    assert verdicts(PROTON, "CTV80", "D99", exact, prescribed) == ["Met"]
    assert verdicts(PROTON, "CTV80", "D99", under, prescribed) == ["Breached"]
    assert verdicts(PROTON, "CTV80", "D99", "99") == ["Missing"]


@pytest.mark.parametrize(
    ("structure", "metric", "value", "is_so", "expected"),
    [
        ("Cord", "Dmax", "45", False, ["Met", "Met"]),
        ("Cord", "Dmax", "45.01", False, ["Breached", "Met"]),
        ("Cord", "Dmax", "50", True, ["Does not apply", "Met"]),
        ("Cord", "Dmax", "50.01", True, ["Does not apply", "Breached"]),
        ("Kidneys", "V20", "50", False, ["Breached", "Does not apply"]),
        ("Kidneys", "V20", "74.9", True, ["Does not apply", "Met"]),
        ("Kidneys", "V20", "75", True, ["Does not apply", "Breached"]),
        ("Kidneys", "V20", "60", None, ["Breached", "Met"]),
    ],
)
def test_a_circumstance_chooses_the_limit_and_without_an_answer_both_hold(structure, metric, value, is_so, expected):
    answers = {} if is_so is None else dict.fromkeys(LUNG.circumstances, is_so)
    assert verdicts(LUNG, structure, metric, value, circumstances=answers) == expected


def test_mean_doses_and_absolute_volumes():
    rules = section("""  constraints:
    - {structure: A, metric: dmean, at_most: 26 Gy}
    - {structure: A, metric: D0.03 cc, below: 107%}
    - {structure: A, metric: V95%, above: 2.5 cc}
""")
    assert [str(each) + " " + each.unit for each in measures_of(rules.constraints)] == [
        "A, Dmean Gy",
        "A, prescribed dose Gy",
        "A, D0.03cc Gy",
        "A, V95% cc",
    ]
    assert [verdicts(rules, "A", "Dmean", value) for value in ("26", "26.1")] == [["Met"], ["Breached"]]
    assert [verdicts(rules, "A", "D0.03cc", value, "70") for value in ("74.89", "74.9")] == [["Met"], ["Breached"]]
    assert [verdicts(rules, "A", "V95%", value) for value in ("2.51", "2.5")] == [["Met"], ["Breached"]]


@pytest.mark.parametrize("typed", ["-1", "54,2", "5420", "NaN", "1e1", "<54", "54 %", "54.1234567"])
def test_a_value_that_is_not_a_dose_is_refused(typed):
    with pytest.raises(ValueError, match="is not"):
        Measure("Cord", "Dmax", "Gy").parse(typed)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("constraints: [{structure: A, metric: Max, below: 4 Gy}]", "not a metric"),
        ("constraints: [{structure: A, metric: D101, below: 4 Gy}]", "no hottest 101%"),
        ("constraints: [{structure: A, metric: Dmax, below: 45}]", "a number and its unit"),
        ("constraints: [{structure: A, metric: Dmax}]", "exactly one"),
        ("constraints: [{structure: A, metric: Dmax, below: 4 Gy, above: 1 Gy}]", "exactly one"),
        ("constraints: [{structure: A, metric: Dmax, below: 4 cc}]", "is a dose"),
        ("constraints: [{structure: A, metric: V20, below: 4 Gy}]", "is a volume"),
        ("constraints: [{structure: A, metric: V20, below: 101%}]", "cannot be 101%"),
        ("constraints: [{structure: A, metric: V20, below: 1%, when: X, unless: X}]", "could never apply"),
        ("breaks: {longest: 5, total: 4}", "higher than 'total'"),
        ("treatment_days: [Mon, Mon]", "more than one treatment day"),
    ],
)
def test_a_faulty_section_is_explained(text, words):
    (problem,) = problems_of(section, f"  {text}")
    assert words in problem.message


def on(text):
    """In 2024, when 05 Feb is a Monday and February has 29 days."""
    return date.fromisoformat(f"2024-{text}")


def attendance(*pauses, lacking=(), extra=(), rules_on=lambda day: PHASE_III):
    """Seven weeks, with a fraction on each weekday that is neither in a pause nor lacking."""
    pauses = [Pause(on(first), on(last), is_medical) for first, last, is_medical in pauses]
    free = {*map(on, lacking), *(day for pause in pauses for day in days_between(pause.first, pause.last))}
    treated = {day for day in days_between(on("02-05"), on("03-22")) if day.weekday() < 5 and day not in free}
    return Attendance(rules_on, on("02-05"), on("03-22"), treated | set(map(on, extra)), pauses)


def excesses(found):
    return [(each.limit, len(each.missed), f"{each.on:%m-%d}") for each in found.excesses]


@pytest.mark.parametrize(
    ("pauses", "expected"),
    [
        ([("02-24", "03-03", True)], []),  # nine days, of which five are treatment days
        ([("02-26", "03-04", True)], [("longest", 6, "03-04")]),
        ([("02-28", "03-01", True), ("03-04", "03-06", True)], [("longest", 6, "03-06")]),
        ([("02-28", "03-01", True), ("03-05", "03-07", True)], []),
        ([("02-12", "02-16", True), ("02-26", "03-01", True)], []),
        ([("02-12", "02-16", True), ("02-26", "03-01", True), ("03-12", "03-12", True)], [("total", 11, "03-12")]),
        ([("02-16", "02-19", False)], []),
        ([("02-16", "02-19", False), ("03-12", "03-12", False)], [("without_medical_cause", 3, "03-12")]),
        ([("02-26", "02-29", True), ("03-01", "03-04", False)], [("longest", 6, "03-04")]),
    ],
)
def test_the_phase_iii_limits_on_breaks(pauses, expected):
    assert excesses(attendance(*pauses)) == expected


def test_a_fraction_at_the_weekend_parts_two_breaks():
    assert excesses(attendance(("02-28", "03-01", True), ("03-04", "03-06", True), extra=["03-02"])) == []


def test_days_with_no_entry_are_asked_about_and_count_once_treatment_has_gone_on():
    found = attendance(("02-12", "02-14", True), lacking=["02-15", "02-16", "02-19", "03-21", "03-22"])
    assert found.unexplained == [[on("02-15"), on("02-16"), on("02-19")], [on("03-21"), on("03-22")]]
    assert excesses(found) == [("longest", 6, "02-19"), ("without_medical_cause", 3, "02-19")]
    assert str(found.excesses[0]) == (
        "A break of 6 treatment days, 12 Feb 2024 to 19 Feb 2024. The limit is 5. No cause is recorded for 3 days."
    )


def test_each_day_is_judged_by_the_limits_and_the_week_then_in_force():
    later = section("  breaks: {longest: 2}\n  treatment_days: [Mon, Tue, Wed, Thu, Fri, Sat]")
    found = attendance(
        ("02-12", "02-16", True),
        ("03-14", "03-16", True),
        rules_on=lambda day: later if day >= on("03-11") else PHASE_III,
    )
    assert excesses(found) == [("longest", 3, "03-16")]
