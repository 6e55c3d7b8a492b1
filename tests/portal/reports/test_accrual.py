import pytest

from apps.reports.accrual import Accrual
from tests.portal.reports.reading import Dashboard
from tests.world import World, day, example


def test_the_plan_runs_from_the_first_enrolment(world, client):
    world.go("2025-01-31")
    world.cohort(size=1)
    world.go("2025-03-31")
    world.enrol()
    world.go("2025-04-15")
    assert Dashboard(client, world).rows("accrual") == [  # two a month is 24 in 365.25 days
        ["28 Feb 2025", "1", "1.8"],  # 28 days
        ["31 Mar 2025", "2", "3.9"],  # 59
        ["15 Apr 2025", "2", "4.9"],  # 74
    ]


def test_the_plan_stops_at_the_limit():
    accrual = Accrual([day("2025-01-01")], day("2026-01-01"), per_month=2, limit=18)
    assert accrual.on(day("2025-10-01")).planned == pytest.approx(273 * 24 / 365.25)
    assert accrual.on(day("2025-10-02")).planned == accrual.today.planned == 18


def test_there_is_no_plan_where_the_protocol_gives_none(db, client):
    with World(example(**{"  accrual_per_month: 2\n": ""})) as world:
        world.cohort(size=2)
        page = Dashboard(client, world)
        assert "The protocol gives no planned rate" in page.text("accrual")
        assert page.rows("accrual") == [["01 Jan 2025", "2"]]
        assert not [text for text in page.chart("accrual") if text.startswith("Plan")]
