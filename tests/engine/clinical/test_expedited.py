"""The reporting rules of the phase III trial (7.4 and Appendix V). The site learns on Monday 02 Jun 2025 at 10:00."""

from dataclasses import replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest

from doseline.clinical.expedited import Sent, reports_due, with_stated
from doseline.clinical.reportable import Event, Judgement, Spell, triggers
from doseline.protocol.loading import parse_protocol
from tests.engine.support import HN_TABLE, HN_TEXT, on, problems_of

ZONE = ZoneInfo("America/New_York")
PHASE_III = """
treatments: [Radiotherapy, Cisplatin]
expedited:
  holidays: [2025-07-04]
  expected:
    - {terms: [Mucositis oral, Neutrophil count decreased]}
    - {terms: [Nausea], up_to: 3}
  rules:
    - name: Unexpected reaction   # V.C.1 and C.3
      grade: 4
      attribution: [possible, probable, definite]
      unexpected: true
      reports: CALL_THEN_WRITE
    - name: Unexpected drug reaction   # 7.4.2.1 and V.E.1
      grade: 4
      treatments: [Cisplatin]
      attribution: [possible, probable, definite]
      unexpected: true
      reports: [{name: Drug form, to: Regulator, within: 10 days}]
    - name: Death, by 7.4.3
      grade: 5
      until: 30 days
      reports: [{name: Call, to: Group, within: 10 days}]
    - name: Death, by V.C.2
      grade: 5
      until: 30 days
      reports: CALL_THEN_WRITE
    - name: Grade 4 from radiotherapy   # V.D.1 and D.2
      grade: 4
      except_terms: [Mucositis oral]
      treatments: [Radiotherapy]
      attribution: [possible, probable, definite]
      reports: CALL_THEN_WRITE
    - name: In hospital during treatment   # V.E.1, note 2
      grade: 3
      serious_by: [hospitalisation]
      until: 0 days
      reports: [{name: Drug form, to: Regulator, within: 10 days}]
    - name: Leukaemia, by 7.4.4
      terms: [Myelodysplastic syndrome]
      reports: [{name: Leukaemia form, to: Group, within: 30 days, after: onset}]
    - name: Leukaemia, by V.E.1
      terms: [Myelodysplastic syndrome]
      reports: [{name: Leukaemia form, to: Group, within: 10 days, after: onset}]
""".replace(
    "CALL_THEN_WRITE",
    "[{name: Call, to: Group, within: 24 hours}, {name: Written, to: Group, within: 10 working days, after: previous}]",
)


def section(text):
    return parse_protocol(HN_TEXT + text, attachments={"hn-proton-table.csv": HN_TABLE}).expedited


RULES = [(date.min, section(PHASE_III))]
CALL, WRITTEN = ("Call", "06-03 10:00"), ("Written", "06-17 23:59")
DRUG_FORM = ("Drug form", "06-12 23:59")


def at(text):
    return datetime.fromisoformat(f"2025-{text}").replace(tzinfo=ZONE)


def event(term, grade, ended=None, **judged):
    """It began on 30 May."""
    spell = Spell(grade, on("2025-05-30"), at("06-02 10:00"))
    return Event(term, (spell,), (Judgement(grade=grade, **judged),), ended and on(ended))


def then(earlier, when, **judged):
    return replace(earlier, judgements=(*earlier.judgements, Judgement(at(when), grade=earlier.worst, **judged)))


def worsened(earlier, grade, when):
    return replace(earlier, spells=(*earlier.spells, Spell(grade, at(when).date(), at(when))))


def sent(name, when, grade, to="Group"):
    return Sent(name, to, at(when), max(at(when), at("06-02 10:00")), grade)


def reports(event, *sent, rules=RULES, stated=None):
    return reports_due(with_stated(triggers(event, rules, ZONE), stated or {}, sent), sent, ZONE)


def still_due(event, *sent, **more):
    found = reports(event, *sent, **more)
    return [(due.name, f"{due.deadline.astimezone(ZONE):%m-%d %H:%M}") for due in found if not due.sent]


def only(treatment):
    others = dict.fromkeys(["Radiotherapy", "Cisplatin"], "unrelated")
    return {"attribution": "probable", "by_treatment": others | {treatment: "probable"}}


ADMITTED = {"serious": True, "criteria": frozenset({"hospitalisation"})}


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (event("Dehydration", 3), []),
        (event("Dehydration", 4), [CALL, WRITTEN, DRUG_FORM]),
        (event("Dehydration", 4, attribution="unlikely"), []),
        (event("Dehydration", 4, **only("Radiotherapy")), [CALL, WRITTEN]),
        (event("Dehydration", 4, expected=True, **only("Radiotherapy")), [CALL, WRITTEN]),
        (event("Dehydration", 4, expected=True, **only("Cisplatin")), []),
        (
            event("Dehydration", 4, by_treatment={"Radiotherapy": "unrelated", "Cisplatin": None}, expected=False),
            [CALL, WRITTEN, DRUG_FORM],
        ),
        (event("Mucositis oral", 4), []),
        (event("Mucositis oral", 4, expected=False, **only("Cisplatin")), [CALL, WRITTEN, DRUG_FORM]),
        (event("Neutropenia", 4, **only("Cisplatin")), []),
        (event("Nausea", 4, **only("Cisplatin")), [CALL, WRITTEN, DRUG_FORM]),
        (event("Mucositis oral", 5, "2024-01-01"), [CALL, WRITTEN, DRUG_FORM]),
        (event("Dehydration", 3, attribution="unrelated", expected=True, **ADMITTED), [DRUG_FORM]),
        (event("Dehydration", 3, "2025-05-30", **ADMITTED), [DRUG_FORM]),
        (event("Dehydration", 3, "2025-05-29", **ADMITTED), []),
        (event("Dehydration", 2, **ADMITTED), []),
        (event("Dehydration", 3, serious=True, criteria=frozenset({"disability"})), []),
        (event("Sepsis", 5, "2025-04-30", attribution="unrelated"), [CALL, WRITTEN]),
        (event("Sepsis", 5, "2025-04-29", attribution="unrelated"), []),
        (event("Myelodysplastic syndrome", 3, "2020-01-01"), [("Leukaemia form", "06-09 23:59")]),
    ],
)
def test_which_reports_an_event_needs(event, expected):
    assert still_due(event) == expected


def test_one_call_serves_both_rules_for_a_death_and_the_shorter_governs():
    death = event("Sepsis", 5, attribution="unrelated")
    call, written = reports(death)
    assert [str(clock.report.within) for clock in call.clocks] == ["24 hours", "10 days"]
    assert written.clocks[0].is_provisional
    assert (call.is_late(at("06-03 10:00")), call.is_late(at("06-03 10:00:01"))) == (False, True)
    assert still_due(death, sent("Call", "06-02 16:00", 5)) == [("Written", "06-16 23:59")]
    assert not reports(death, sent("Call", "06-03 10:00", 5))[0].is_late(at("12-01 00:00"))
    assert still_due(death, sent("Call", "06-02 16:00", 5, to="Regulator")) == [CALL, WRITTEN]


def test_a_late_call_is_late_and_the_written_report_counts_from_it_past_a_holiday():
    death, call = event("Sepsis", 5, attribution="unrelated"), sent("Call", "06-23 09:00", 5)
    assert reports(death, call)[0].is_late(at("06-23 09:00"))
    assert still_due(death, call) == [("Written", "07-08 23:59")]


def test_a_report_is_due_again_only_for_a_rule_that_a_worse_grade_meets():
    admitted, form = event("Dehydration", 3, **ADMITTED), sent("Drug form", "06-03 09:00", 3, to="Regulator")
    assert still_due(admitted, form) == []
    worse = worsened(admitted, 4, "06-05 08:00")
    assert still_due(worse, form) == [("Call", "06-06 08:00"), ("Written", "06-20 23:59"), ("Drug form", "06-15 23:59")]
    assert sorted(due.number for due in reports(worse, form) if due.name == "Drug form") == [1, 2]
    assert "Drug form" not in dict(still_due(worse, replace(form, grade=4)))


def test_the_clock_starts_when_the_records_first_said_that_the_rule_was_met():
    unrelated = event("Mucositis oral", 5, "2024-01-01", attribution="unrelated")
    assert still_due(then(unrelated, "06-10 14:00", attribution="possible"))[0] == ("Call", "06-11 14:00")
    toggled = then(then(event("Mucositis oral", 5, "2024-01-01"), "06-02 11:00", expected=True), "06-10 14:00")
    assert still_due(toggled)[0] == CALL


def test_putting_off_the_assessment_of_a_severe_event_gains_no_time():
    assert still_due(then(event("Dehydration", 3), "06-10 14:00", **ADMITTED)) == [DRUG_FORM]
    judged = event("Dehydration", 3, serious=False)
    assert still_due(then(judged, "06-10 14:00", **ADMITTED)) == [("Drug form", "06-20 23:59")]


def test_a_stated_moment_replaces_the_implied_one():
    stated = {"In hospital during treatment": at("05-31 23:30")}
    assert still_due(event("Dehydration", 3, **ADMITTED), stated=stated) == [("Drug form", "06-10 23:59")]


def one_rule(keys, reports="{name: A, to: B, within: 24 hours}", name="R"):
    return f"\n    - {{name: {name}, {keys}, reports: [{reports}]}}"


def rules_of(*rules):
    return section("\nexpedited:\n  rules:" + "".join(rules))


def test_an_amendment_neither_adds_nor_removes_a_report_on_what_was_known_before_it():
    lax, strict, severe = rules_of(one_rule("grade: 4")), rules_of(one_rule("grade: 3")), event("Dehydration", 3)
    tightened = [(on("2025-01-01"), lax), (on("2025-06-03"), strict)]
    assert still_due(severe, rules=tightened) == []
    assert still_due(worsened(severe, 4, "06-05 08:00"), rules=tightened) == [("A", "06-06 08:00")]
    assert still_due(severe, rules=[(on("2025-01-01"), lax), (on("2025-06-02"), strict)]) == [("A", "06-03 10:00")]
    assert still_due(severe, rules=[(on("2025-01-01"), strict), (on("2025-06-03"), lax)]) == [("A", "06-03 10:00")]


def test_a_report_follows_the_shortest_clock_of_the_one_before_even_if_two_rules_order_them_differently():
    pair = "{{name: {}, to: X, within: {}}}, {{name: {}, to: X, within: 24 hours, after: previous}}"
    rules = rules_of(
        one_rule("grade: 1", pair.format("A", "1 hour", "B")),
        one_rule("grade: 1", pair.format("B", "30 days", "A"), "S"),
    )
    assert still_due(event("Nausea", 1), rules=[(date.min, rules)]) == [("A", "06-02 11:00"), ("B", "06-03 11:00")]


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (one_rule("grade: 4", "{name: A, to: B, within: 2 weeks}"), "'2 weeks' is not a time limit"),
        (one_rule("grade: 4", "{name: A, to: B, within: 0 days}"), "'0 days' is not a time limit"),
        (one_rule("grade: 4", "{name: A, to: B, within: 1 day, after: previous}"), "no previous one to follow"),
        (one_rule("grade: 4", "{name: A, to: B, within: 1 day}, " * 2), "more than one report 'A to B'"),
        (one_rule("grade: 4") * 2, "more than one reporting rule named 'R'"),
        (one_rule("treatments: [Cisplatin]"), "needs 'attribution'"),
        (one_rule("treatments: [Cisplatin], attribution: [definite]"), "not among the treatments"),
        (one_rule("serious: perhaps"), "must be true or false"),
        (one_rule("terms: [Dry mouth], except_terms: [Xerostomia]"), "in both 'terms' and 'except_terms'"),
        (one_rule("serious_by: [hospital]"), "'hospitalisation'"),
        (one_rule("grade: 4") + "\n  holidays: [04/07/2025]", "which number is the month"),
    ],
)
def test_a_faulty_rule_is_refused_in_plain_words(rules, words):
    [problem] = problems_of(rules_of, rules)
    assert words in problem.message
