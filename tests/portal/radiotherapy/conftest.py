import pytest

from apps.followup.services.treatment import record_treatment
from tests.portal.casebook.fixtures import module_world, world  # noqa: F401
from tests.world import day


@pytest.fixture
def patient(world):  # noqa: F811
    """Enrolled on 01 Jan 2025, and under treatment since Monday 06 Jan, which is today."""
    (enrolled,) = world.cohort(size=1)
    world.go("2025-01-06")
    record_treatment(patient=enrolled, started_on=day("2025-01-06"), by=world.nurse)
    return enrolled
