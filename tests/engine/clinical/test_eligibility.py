"""The phase III trial's section 3. Each expected value is from its text, or worked out by hand."""

from dataclasses import replace
from decimal import Decimal
from itertools import product

import pytest

from doseline import InputError, load_protocol
from doseline.clinical.answers import NOT_DONE, UNKNOWN, Answer, answers_from
from doseline.clinical.eligibility import Expiry, Verdict, carried_over
from doseline.clinical.sheets import asks_test_date
from doseline.examples import EXAMPLES
from doseline.protocol.screening import Eligibility
from tests.eligible import eligible_answers
from tests.engine.support import DATA, hn_with, on

TEXT = (DATA / "hn-phase3-eligibility.yaml").read_text()
TODAY = on("2025-03-10")
FIT = {
    **{"age": 55, "sex": "Male", "histology": "Squamous", "primary": "Larynx", "t": "T3", "n": "N0", "m": "M0"},
    **{"zubrod": 0, "granulocytes": 4000, "platelets": 250000, "bilirubin": 0.6, "ast": 20, "ast_uln": 35},
    **{"creatinine": 0.9, "weight": 80, "calcium": 9.5, "calcium_low": 8.5, "calcium_high": 10.5},
    **{"albumin": 4.1, "albumin_low": 3.5, "angina": False, "infarct": False, "other_cancer": False},
    **{"chemotherapy": False, "radiotherapy": "None", "surgery": "None", "second_primary": False},
}


def protocol_with(section):
    return hn_with(("format: 1\n", f"format: 1\n{section}\n"))


def amended(old, new):
    assert old in TEXT
    return protocol_with(TEXT.replace(old, new, 1)).eligibility


RULES = protocol_with(TEXT).eligibility
EXAMPLE_RULES = load_protocol(EXAMPLES["hn-proton"]).eligibility
DATED = {field.id for field in RULES.fields if asks_test_date(field)}


def answers(**changes):
    """Tests are dated 01 Mar 2025 unless they have a date. None leaves a blank."""
    given = answers_from({name: value for name, value in (FIT | changes).items() if value is not None})
    undated = [name for name in DATED & set(given) if given[name].is_known and not given[name].tested_on]
    return given | {name: replace(given[name], tested_on=on("2025-03-01")) for name in undated}


def judged(day=TODAY, born_on=None, **changes):
    return Verdict(RULES, answers(**changes), day, born_on)


def failing(verdict):
    return {finding.name: finding.outcome for finding in verdict.findings if not finding.is_met}


def dated(value, day):
    return Answer(value if isinstance(value, str) else Decimal(str(value)), on(day))


WOMAN = {"sex": "Female", "pregnant": False}


@pytest.mark.parametrize(
    ("criterion", "shared", "inside", "outside"),
    [
        ("Histology", {}, {"primary": "Hypopharynx"}, {"primary": "Other"}),
        ("Histology", {}, {}, {"histology": "Other"}),
        ("Performance", {}, {"zubrod": 1}, {"zubrod": 2}),
        ("Adult", {}, {"age": 18}, {"age": 17}),
        ("Marrow", {}, {"granulocytes": 2000}, {"granulocytes": 1999}),
        ("Marrow", {}, {"platelets": 100000}, {"platelets": 99999}),
        ("Bilirubin", {}, {"bilirubin": 1.5}, {"bilirubin": 1.51}),
        ("Transaminase", {"alt": 200, "alt_uln": 40}, {"ast": 70}, {"ast": 70.1}),
        ("Transaminase", {"ast": 200, "alt_uln": 40}, {"alt": 80}, {"alt": 81}),
        ("Creatinine", {}, {"creatinine": 1.5}, {"creatinine": 1.51}),
        # (140 - 68) * 60 / (72 * 1.2) = 50, and 0.85 * (140 - 40) * 54 / (72 * 1.275) = 50
        ("Clearance", {"age": 68, "creatinine": 1.2, "collected": 40}, {"weight": 60}, {"weight": 59.9}),
        ("Clearance", {"age": 40, "creatinine": 1.275, "collected": 40, **WOMAN}, {"weight": 54}, {"weight": 53.9}),
        ("Clearance", {"age": 80, "weight": 45}, {"collected": 50}, {"collected": 49.9}),
        # 7.7 + 0.8 * (4 - 3) = 8.5; an albumin that is normal corrects nothing
        ("Calcium", {"albumin": 3}, {"calcium": 7.7}, {"calcium": 7.69}),
        ("Calcium", {"calcium": 8.2}, {"albumin": 3.4}, {"albumin": 3.5}),
        ("Calcium", {}, {"calcium": 10.5}, {"calcium": 10.6}),
        ("Heart", {"angina": True}, {"cleared": True}, {"cleared": False}),
        ("Heart", {"infarct": True}, {"infarct_on": on("2024-09-10")}, {"infarct_on": on("2024-09-11")}),
        ("Other cancer", {"other_cancer": True}, {"free_since": on("2022-03-10")}, {"free_since": on("2022-03-11")}),
        ("Untreated", {}, {"radiotherapy": "Radioiodine only"}, {"radiotherapy": "Other"}),
        ("Untreated", {}, {}, {"chemotherapy": True}),
        ("No surgery", {}, {"surgery": "Biopsy or nodal sampling"}, {"surgery": "Neck dissection"}),
        ("One primary", {}, {}, {"second_primary": True}),
        ("Not pregnant", WOMAN, {}, {"pregnant": True}),
        ("Not pregnant", {"sex": "Male"}, {}, {"pregnant": True}),
    ],
)
def test_each_criterion_is_met_on_its_limit_and_fails_alone_just_past_it(criterion, shared, inside, outside):
    assert judged(**shared | inside).faults == []
    assert failing(judged(**shared | outside)) == {criterion: "Not met"}


def test_only_the_listed_stages_are_eligible():
    nodes = ["N0", "N1", "N2a", "N2b", "N2c", "N3"]
    stages = product(["T1", "T2", "T3", "T4"], nodes, ["M0", "M1"])
    eligible = {(t, n, m) for t, n, m in stages if not judged(t=t, n=n, m=m).faults}
    assert eligible == {*product(["T2"], nodes[2:], ["M0"]), *product(["T3", "T4"], nodes, ["M0"])}


@pytest.mark.parametrize(
    ("born", "too_young", "of_age"),
    [("2007-03-11", "2025-03-10", "2025-03-11"), ("2008-02-29", "2026-02-28", "2026-03-01")],
)
def test_the_date_of_birth_gives_the_age_on_the_day_and_overrides_a_typed_one(born, too_young, of_age):
    assert failing(judged(on(too_young), on(born)))["Adult"] == "Not met"
    assert "Adult" not in failing(judged(on(of_age), on(born)))


def test_a_birthday_can_take_the_clearance_under_its_limit():
    on_the_limit = {"born_on": on("1956-03-11"), "weight": 60, "creatinine": 1.2, "collected": 40}
    assert judged(**on_the_limit).faults == []
    assert failing(judged(on("2025-03-11"), **on_the_limit)) == {"Clearance": "Not met"}


@pytest.mark.parametrize(
    ("field", "value", "oldest", "too_old", "criterion"),
    [("bilirubin", 1, "2025-02-08", "2025-02-07", "Bilirubin"), ("m", "M0", "2025-01-13", "2025-01-12", "Stage")],
)
def test_a_test_is_good_on_the_last_day_of_its_age(field, value, oldest, too_old, criterion):
    assert judged(**{field: dated(value, oldest)}).faults == []
    assert failing(judged(**{field: dated(value, too_old)})) == {criterion: "Not yet known"}


def test_a_month_from_the_31st_ends_with_february():
    rules = amended("unit: mg/dL, max_age: 30 days", "unit: mg/dL, max_age: 1 month")
    given = {name: replace(each, tested_on=each.tested_on and on("2025-01-31")) for name, each in answers().items()}
    assert Verdict(rules, given, on("2025-02-28")).expiry == Expiry(on("2025-02-28"), ("Bilirubin",))
    assert failing(Verdict(rules, given, on("2025-03-01"))) == {"Bilirubin": "Not yet known"}


def test_an_old_test_makes_what_is_computed_from_it_unknown_and_a_later_one_does_not_count():
    assert set(failing(judged(creatinine=dated(1, "2025-01-01")))) == {"Creatinine", "Clearance"}
    assert judged(bilirubin=dated(1, "2025-03-11")).faults == [
        "Not yet known: Bilirubin (Bilirubin: 1 mg/dL on 11 Mar 2025, later than 10 Mar 2025)."
    ]


@pytest.mark.parametrize("missing", [None, NOT_DONE, UNKNOWN])
def test_a_missing_answer_never_meets_a_criterion(missing):
    assert failing(judged(chemotherapy=missing, platelets=missing)) == dict.fromkeys(
        ["Marrow", "Untreated"], "Not yet known"
    )


def test_an_empty_checklist_meets_nothing_and_no_criteria_refuse_nobody():
    assert {finding.is_met for finding in Verdict(RULES, {}, TODAY).findings} == {None}
    assert Verdict(Eligibility(), {}, TODAY).faults == []


def test_a_required_answer_is_needed_even_if_the_criteria_are_met_without_it():
    verdict = judged(weight=None, collected=60)
    assert (failing(verdict), verdict.faults) == ({}, ["Weight: not entered."])
    assert judged(weight=NOT_DONE, collected=60).faults == []


def test_a_failure_shows_its_values_and_rounding_does_not_hide_it():
    (fault,) = judged(age=68, creatinine=1.2, weight=59.995, collected=40).faults  # 49.9958
    assert fault.startswith("Not met: Clearance (Age: 68 years; Sex: Male; Creatinine: 1.2 mg/dL on 01 Mar 2025;")
    assert fault.endswith("Estimated clearance: 49.996 mL/min).")


def test_the_last_day_is_set_by_the_first_needed_test_to_run_out():
    spare, needed = dated(90, "2025-02-10"), dated(1, "2025-02-20")
    assert judged(collected=spare, bilirubin=needed).expiry == Expiry(on("2025-03-22"), ("Bilirubin",))


@pytest.mark.parametrize(
    ("old", "new", "asked_again"),
    [
        ("bilirubin <= 1.5", "bilirubin <= 2", set()),
        ("label: Weight,", "label: Body weight,", set()),
        ("label: Bilirubin, kind: number, unit: mg/dL", "label: Bilirubin, kind: number, unit: µmol/L", {"bilirubin"}),
        ("label: Angina,", "label: Free of angina,", {"angina"}),
        ("Larynx, Other", "Other", {"primary"}),
        ("unit: kg}", "unit: kg, max_age: 2 weeks}", {"weight"}),
    ],
)
def test_an_amendment_keeps_the_answers_whose_meaning_it_leaves_alone(old, new, asked_again):
    rules = amended(old, new)
    assert rules.substance != RULES.substance
    assert set(FIT) - set(carried_over(answers(), RULES, rules)) == asked_again


def test_a_hint_is_not_part_of_what_is_signed():
    assert amended("unit: kg}", "unit: kg, hint: Without shoes}").substance == RULES.substance


@pytest.mark.parametrize(
    ("section", "message"),
    [
        (TEXT.replace("zubrod <= 1", "zubrad <= 1"), "Did you mean 'zubrod'"),
        (TEXT.replace("zubrod <= 1", "zubrod + 1"), "'met_if'"),
        (TEXT.replace("answered(pregnant)", "answered(1)"), "the name of one field"),
        (TEXT.replace("name: Adult", "name: Stage"), "more than one criterion named 'Stage'"),
        ("consents: [{id: trial, title: Consent, version: 1.10}]", "Put the version in quotes"),
    ],
    ids=["unknown field", "no condition", "answered of no field", "same name", "bare version"],
)
def test_a_fault_in_the_section_is_refused_in_plain_words(section, message):
    with pytest.raises(InputError, match=message):
        protocol_with(section)


@pytest.mark.parametrize(
    ("test", "if_needed", "if_not"),
    [
        (dated("Positive", "2025-03-10"), "Not met", "Not met"),
        (dated("Positive", "2025-02-23"), "Not yet known", "Not yet known"),  # a day too old
        (dated("Negative", "2025-02-24"), "Met", "Met"),
        (NOT_DONE, "Not yet known", "Met"),
        (None, "Not yet known", "Met"),
    ],
)
def test_a_positive_pregnancy_test_never_passes_in_the_example(test, if_needed, if_not):
    rules = EXAMPLE_RULES

    def outcome(**who):
        verdict = Verdict(rules, eligible_answers(rules, TODAY, pregnancy_test=test, **who), TODAY)
        return failing(verdict).get("Not pregnant", "Met")

    assert outcome(sex="Female", can_conceive=True) == if_needed
    assert outcome(sex="Female", can_conceive=False) == outcome(sex="Male") == if_not
