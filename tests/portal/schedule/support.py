"""A patient who was enrolled and began treatment on 01 Jan 2025, and ended it on 23 Feb 2025."""

import re
from functools import cache

from apps.audit import audited
from apps.schedule.selectors import calendar_of
from apps.trials.services.protocols import ProtocolFiles
from tests.world import example

SMALL = """calendar:
  - {id: dental, title: Dental review, when: [{before: treatment_start, within: 4 weeks}]}
  - {id: visit, title: Clinic visit, visit: true, includes: [Weight],
     when: [{after: treatment_end, at: 1 month, window: 1 week, every: 1 month, until: 2 months}]}
  - {id: labs, title: Blood tests, form: labs, when: [{after: treatment_end, at: 1 month, window: 1 week}]}
  - {id: scan, title: Scan,
     when: [{after: treatment_end, at: 1 month, window: 1 week, every: 1 month, until: 2 months}]}
  - {id: hearing, title: Hearing test, only_if: cisplatin was given,
     when: [{after: treatment_end, opens: 3 weeks, closes: 5 weeks}]}
  - {id: autopsy, title: Autopsy report, optional: true, when: [{after: death, within: 30 days}]}
"""
# The first month's windows are 16 to 30 Mar, and the second's 16 to 30 Apr.
DENTAL, HEARING = "dental-before-treatment_start", "hearing-after-treatment_end-0m35d"
VISIT, LABS, SCAN = (f"{entry}-after-treatment_end-1m0d" for entry in ("visit", "labs", "scan"))
SECOND_SCAN = "scan-after-treatment_end-2m0d"


@cache
def with_calendar(calendar=SMALL):
    files = example()
    source = re.sub(r"^calendar:.*?\n\n", f"{calendar}\n", files.source, count=1, flags=re.S | re.M)
    return ProtocolFiles(source, files.attachments)


def state_of(patient, key):
    slots = calendar_of(audited.reread(patient)).slots
    return next((slot.state.name.lower() for slot in slots if slot.occurrence.key == key), None)
