"""Whatever is entered, corrected or voided, in whatever order, the record stays whole."""

import os
from datetime import timedelta
from itertools import pairwise

from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from apps.common.refusals import Refused
from apps.decisions.verification import verify_everything
from apps.followup.cases import case_of
from apps.followup.services import leaving, treatment, visits
from apps.toxicity.reading import read_days
from apps.toxicity.selectors import periods_of
from apps.toxicity.services import corrections
from apps.toxicity.services.entry import NewEvent, add_baseline_condition
from doseline.dates import DAY, parse_date_range
from tests.portal.casebook import support
from tests.portal.followup.test_rulings import rule_on_exit

AGO = st.sampled_from([0, 1, 2, 9, 30, 70])
WHEN = st.tuples(st.sampled_from(["unknown", "%Y-%m-%d", "%b %Y", "%Y"]), AGO)
GRADE, TERM, ANY = st.integers(1, 4), st.sampled_from(["Dysphagia", "Myelitis", "Pain"]), st.integers(0, 11)


class Casebook(RuleBasedStateMachine):
    def __init__(self, world, patient):
        super().__init__()
        self.world, self.patient, self.savepoint = world, patient, transaction.savepoint()
        world.go("2025-04-20")
        world.visit(patient, "2025-04-20", NewEvent("Dysphagia", 2, "unknown"))
        world.visit(patient, "2025-05-20", changes={"Dysphagia": (3, "unknown")})

    def teardown(self):
        faults = verify_everything().faults
        transaction.savepoint_rollback(self.savepoint)
        assert faults == []

    def attempt(self, service, *args, **kwargs):
        revision = self.world.revision
        try:
            service(*args, **kwargs)
        except Refused:
            assert self.world.revision == revision

    def amend(self, service, name, records, which, **changes):
        if records := list(records.all()):
            self.attempt(service, **{name: records[which % len(records)]}, **support.amend(self.world, **changes))

    def day(self, ago):
        return self.world.today - timedelta(days=ago)

    def typed(self, when):
        return self.day(when[1]).strftime(when[0]) if when else ""

    def new(self, term, grade, began, ended):
        return NewEvent(term, grade, self.typed(began), self.typed(ended))

    @rule(wait=AGO, ago=st.integers(0, 2), grade=st.integers(0, 4), since=WHEN)
    def visit_with_a_change(self, wait, ago, grade, since):
        self.world.go(self.day(-wait))
        ongoing = [period for period in visits.ongoing_periods(self.patient) if period.grade != grade]
        changes = {period.event.term: (grade, self.typed(since)) for period in ongoing[:1]}
        self.attempt(self.world.visit, self.patient, self.day(ago), changes=changes)

    @rule(wait=AGO, at_visit=st.booleans(), event=st.tuples(TERM, GRADE, WHEN, st.none() | WHEN))
    def new_event(self, wait, at_visit, event):
        self.world.go(self.day(-wait))
        if at_visit:
            self.attempt(self.world.visit, self.patient, self.day(0), self.new(*event))
        else:
            self.attempt(visits.report_event, patient=self.patient, new=self.new(*event), by=self.world.nurse)

    @rule(term=TERM, grade=GRADE, began=st.sampled_from(["unknown", "2024", "31 Dec 2024"]))
    def baseline(self, term, grade, began):
        before = case_of(self.patient).dlt_periods
        new = NewEvent(term, grade, began)
        self.attempt(add_baseline_condition, patient=self.patient, new=new, by=self.world.nurse)
        assert case_of(self.patient).dlt_periods == before

    @rule(which=ANY, grade=st.integers(0, 4), since=WHEN)
    def update(self, which, grade, since):
        if ongoing := visits.ongoing_periods(self.patient):
            given = {"grade": grade, "since": self.typed(since), "seen": self.world.revision, "by": self.world.nurse}
            self.attempt(visits.report_grade, period=ongoing[which % len(ongoing)], **given)

    @rule(which=ANY, grade=GRADE, dates=st.dictionaries(st.sampled_from(["began", "ended"]), st.none() | WHEN))
    def correct_period(self, which, grade, dates):
        if periods := list(self.patient.gradeperiods.all()):
            typed = {name: self.typed(when) for name, when in dates.items()}
            self.attempt(support.correct, self.world, periods[which % len(periods)], grade=grade, **typed)

    @rule(which=ANY, term=TERM)
    def correct_event(self, which, term):
        changes = {"term": term, "unlisted": False, "attribution": ""}
        self.amend(corrections.correct_event, "event", self.patient.adverseevents, which, **changes)

    @rule(which=ANY, days=st.sampled_from([-30, -9, -1, 1, 9, 30]))
    def move_visit(self, which, days):
        if made := list(self.patient.assessments.all()):
            on = made[which % len(made)].on + timedelta(days=days)
            self.amend(visits.correct_visit, "visit", self.patient.assessments, which, on=on, note="")

    @rule(which=ANY, kind=st.sampled_from(["period", "visit", "departure", "treatment"]))
    def void(self, which, kind):
        service, records = {
            "period": (corrections.void_period, self.patient.gradeperiods),
            "visit": (visits.void_visit, self.patient.assessments),
            "departure": (leaving.void_departure, self.patient.departures),
            "treatment": (treatment.void_treatment, self.patient.treatments),
        }[kind]
        self.amend(service, kind, records, which)

    @rule(ago=AGO, dies=st.booleans())
    def leave(self, ago, dies):
        given = {"on": self.day(ago), "details": "Noted."}
        if (left := self.patient.departures.filter(kind="death" if dies else "withdrawal")).exists():
            self.amend(leaving.correct_departure, "departure", left, 0, **given)
        elif dies:
            self.attempt(leaving.record_death, patient=self.patient, term="Aspiration", by=self.world.nurse, **given)
        else:
            self.attempt(leaving.record_withdrawal, patient=self.patient, by=self.world.nurse, **given)

    @rule(counts=st.booleans(), outcome=st.sampled_from(["dlt", "complete", "unevaluable"]))
    def give_rulings(self, counts, outcome):
        for period in case_of(self.patient).dlts_to_confirm:
            support.rule(self.world, period, counts)
        if case_of(self.patient).needs_exit_ruling:
            rule_on_exit(self.world, self.patient, outcome)
            assert support.status(self.patient) == outcome

    @invariant()
    def the_record_is_whole(self):
        deaths = [left.on for left in self.patient.departures.filter(kind="death")]
        assert [period.start for period in self.patient.gradeperiods.filter(grade=5)] == deaths
        ongoing = [period.event.term for period in visits.ongoing_periods(self.patient)]
        assert len(ongoing) == len(set(ongoing))
        for event in self.patient.adverseevents.exclude(periods__grade=5):
            periods = periods_of(event.pk)
            assert (periods[-1].end or periods[-1].start) <= min([self.world.today, *deaths])
            for period, after in pairwise(periods):
                assert after.start == period.end + DAY or period.start == period.end == after.start
                assert after.start >= self.patient.enrolled_on
            for period in periods:
                if period.start_typed not in ("", "unknown"):
                    first, last = parse_date_range(period.start_typed)
                    assert first <= period.start <= last
            days = [(period.start, period.end) for period in periods]
            read_days(self.patient, periods)
            assert [(period.start, period.end) for period in periods] == days


def test_every_entry_is_saved_whole_or_refused(world, patient):
    examples = int(os.environ.get("TEST_EXAMPLES", 6))
    run_state_machine_as_test(
        lambda: Casebook(world, patient),
        settings=settings(
            max_examples=examples,
            stateful_step_count=20,
            derandomize=True,
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
