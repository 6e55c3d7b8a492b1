"""Applies the protocol to a trial as it stands. Under the trial's lock the answer is exact."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from apps.audit.models import Trail
from apps.decisions.basis import Basis, basis_of
from apps.decisions.models import BoardReview, SafetyAnswer
from apps.decisions.selectors import standing_answers
from apps.followup.cases import Case, cases_of
from apps.patients.models import Patient
from apps.toxicity.models import GradePeriod
from apps.trials.models import ProtocolVersion, Trial
from apps.trials.selectors import require_version
from doseline.clinical.facts import Snapshot
from doseline.designs import ladder_of, recommend
from doseline.designs.ladder import Ladder
from doseline.designs.recommendation import Recommendation


@dataclass(frozen=True)
class Live:
    trial: Trial
    trail: Trail
    as_of: date
    version: ProtocolVersion
    cases: list[Case]
    answers: list[SafetyAnswer]
    board: BoardReview | None

    @property
    def design(self) -> Ladder:
        return ladder_of(self.version.protocol)

    @property
    def board_blocks(self) -> BoardReview | None:
        return self.board if self.board and self.board.blocks else None

    @cached_property
    def snapshot(self) -> Snapshot:
        return self._snapshot_of(self.cases)

    @cached_property
    def recommendation(self) -> Recommendation:
        return recommend(self.version.protocol, self.snapshot)

    @cached_property
    def basis(self) -> Basis:
        return basis_of(self.version, self.recommendation)

    def unanswered_periods(self) -> list[GradePeriod]:
        refs = {event.ref for event in self.recommendation.unhandled}
        return [period for case in self.cases for period in case.periods if period.pk in refs]

    def before_cohort(self, cohort: int) -> Recommendation:
        """What today's data on the earlier patients alone would recommend."""
        earlier = [case for case in self.cases if case.assignment.places.cohort < cohort]
        return recommend(self.version.protocol, self._snapshot_of(earlier))

    def under(self, version: ProtocolVersion) -> "Live":
        """Today's data, as if another version of the protocol were in force."""
        return replace(self, version=version, cases=[replace(case, protocol=version.protocol) for case in self.cases])

    def _snapshot_of(self, cases: list[Case]) -> Snapshot:
        # A safety rule that an enrolment answered is unanswered in a snapshot without that enrolment.
        assignments = {None, *(case.assignment.pk for case in cases)}
        handled = {answer.period_id for answer in self.answers if answer.assignment_id in assignments}
        return Snapshot(self.as_of, tuple(case.facts(handled) for case in cases), in_order=True)


def read_live(trial: Trial) -> Live:
    trial = Trial.objects.select_related("trail").prefetch_related("sites").get(pk=trial.pk)
    as_of = trial.today()
    version = require_version(trial, as_of)
    return Live(
        trial=trial,
        trail=trial.trail,
        as_of=as_of,
        version=version,
        cases=cases_of(Patient.objects.filter(trial=trial), version.protocol, as_of),
        answers=list(standing_answers().filter(patient__trial=trial)),
        board=BoardReview.objects.filter(trial=trial).select_related("signature").last(),
    )
