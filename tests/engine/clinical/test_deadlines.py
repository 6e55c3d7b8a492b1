"""Expected values are counted on a calendar. In 2025 Chicago's clocks went forward on 09 Mar and back on 02 Nov."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from doseline.clinical.deadlines import deadline
from doseline.protocol.expedited import Allowance

CHICAGO = ZoneInfo("America/Chicago")


def due(start, within, holidays=(), zone=CHICAGO):
    found = deadline(datetime.fromisoformat(start).replace(tzinfo=zone), Allowance.parse(within), zone, holidays)
    return f"{found.astimezone(zone):%Y-%m-%d %H:%M:%S}"


@pytest.mark.parametrize(
    ("start", "within", "end"),
    [
        ("2025-01-31 15:00", "24 hours", "2025-02-01 15:00:00"),
        ("2025-03-08 15:00", "24 hours", "2025-03-09 16:00:00"),
        ("2025-11-01 15:00", "24 hours", "2025-11-02 14:00:00"),
        ("2025-03-07 23:59", "10 working days", "2025-03-21 23:59:59"),  # a Friday
        ("2025-03-08 00:00", "10 working days", "2025-03-21 23:59:59"),
        ("2025-03-09 23:59", "10 working days", "2025-03-21 23:59:59"),
        ("2025-03-10 00:00", "10 working days", "2025-03-24 23:59:59"),
        ("2025-02-28 09:00", "1 working day", "2025-03-03 23:59:59"),
        ("2025-01-31 09:00", "30 days", "2025-03-02 23:59:59"),  # a Sunday
        ("2024-01-31 09:00", "30 days", "2024-03-01 23:59:59"),
        ("2025-10-23 22:00", "10 days", "2025-11-02 23:59:59"),
    ],
)
def test_a_deadline(start, within, end):
    assert due(start, within) == end


def test_holidays_lengthen_only_working_days_and_only_if_they_fall_on_one():
    holidays = [date(2025, 12, 25), date(2025, 12, 27), date(2026, 1, 1)]  # Thursday, Saturday, Thursday
    assert due("2025-12-19 10:00", "10 working days", holidays) == "2026-01-06 23:59:59"
    assert due("2025-12-19 10:00", "10 days", holidays) == "2025-12-29 23:59:59"
    assert due("2025-12-24 10:00", "24 hours", holidays) == "2025-12-25 10:00:00"


def test_days_count_from_the_sites_date_and_not_from_utcs():
    start, day = datetime(2025, 6, 5, 13, tzinfo=UTC), Allowance.parse("1 working day")  # Friday in Auckland
    assert deadline(start, day, ZoneInfo("Pacific/Auckland")) == datetime(2025, 6, 9, 11, 59, 59, tzinfo=UTC)
    assert deadline(start, day, CHICAGO) == datetime(2025, 6, 7, 4, 59, 59, tzinfo=UTC)
