"""The tests and forms that the calendar asks for, done on the days when the patients came anyway."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from apps.crf.services import record_entry
from apps.demo.parts.crf import plausible_answers
from apps.demo.patients import ENROLMENT, STORIES, TREATMENT_DAYS, Story
from apps.demo.stage import CALENDAR_DAYS_AGO, Stage, Step
from apps.schedule.models import Mark
from apps.schedule.services import record_done, record_not_done
from doseline.clinical.calendar import Course, Edition, Occurrence, occurrences_of

_TESTS_ONLY = 70  # the tests at 8 to 12 weeks fall between two visits

# Each is a patient, a calendar entry and the day on which it should have been done.
_NEVER_DONE = {("007", "labs", -11), ("006", "hearing", 365), ("009", "verification", _TESTS_ONLY)}
_LATE = {("007", "hearing", _TESTS_ONLY): 98}
_MISSED = {("007", "photography", -25): "The mouth was too sore to open for the camera."}


def steps(stage: Stage) -> Iterator[Step]:
    since = stage.ago(CALENDAR_DAYS_AGO)
    editions = [Edition(()), Edition.of(stage.files.checked(), since)]
    for story in STORIES:
        day_of = partial(stage.day, story)
        course = Course(stage.today, day_of(ENROLMENT), day_of(-TREATMENT_DAYS), day_of(0))
        days = (ENROLMENT, *story.visits, _TESTS_ONLY, (since - day_of(0)).days + 1)
        done: dict[int, list[Occurrence]] = defaultdict(list)
        for each in occurrences_of(editions, course):
            day = next((day for day in days if each.covers(day_of(day)) and day_of(day) > since), None)
            if day is None or each.entry.visit or (planned := (story.number, each.entry.id, day)) in _NEVER_DONE:
                continue
            if planned in _MISSED:
                yield day_of(day), partial(_miss, stage, story, each, _MISSED[planned])
            else:
                done[_LATE.get(planned, day)].append(each)
        yield from ((day_of(day), partial(_do, stage, story, day, due)) for day, due in done.items())


def _do(stage: Stage, story: Story, day: int, due: list[Occurrence]) -> None:
    patient, on = stage.patient(story), stage.day(story, day)
    if ticked := [each.key for each in due if each.entry.is_ticked]:
        record_done(patient=patient, items=ticked, on=on, by=stage.nurse)
    for form in filter(None, (each.entry.form for each in due)):
        record_entry(patient=patient, form=form, on=on, answers=plausible_answers(form, story, day, on), by=stage.nurse)


def _miss(stage: Stage, story: Story, missed: Occurrence, why: str) -> None:
    record_not_done(patient=stage.patient(story), items=[missed.key], kind=Mark.Kind.MISSED, note=why, by=stage.nurse)
