"""Screening and enrolment."""

from collections.abc import Iterator
from functools import partial

from apps.decisions.live import read_live
from apps.decisions.services.enrolment import available_places, enrol
from apps.demo.patients import ENROLMENT, STORIES, Story
from apps.demo.stage import Stage, Step


def steps(stage: Stage) -> Iterator[Step]:
    for story in STORIES:
        yield stage.day(story, ENROLMENT), partial(_enrol, stage, story)


def _enrol(stage: Stage, story: Story) -> None:
    places = available_places(read_live(stage.trial))
    enrol(site=stage.sites[story.site], number=story.number, places_seen=places.pk, by=stage.nurse)
