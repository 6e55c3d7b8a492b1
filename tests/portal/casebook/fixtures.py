import pytest
from django.db import transaction

from tests.world import World


@pytest.fixture(scope="module")
def module_world(django_db_setup, django_db_blocker):
    """Built once for a module, inside a transaction that each test's own nests in."""
    with django_db_blocker.unblock(), transaction.atomic():
        with World() as made:
            pass
        yield made
        transaction.set_rollback(True)


@pytest.fixture
def world(module_world, db):
    with module_world:
        module_world.go("2025-01-01")
        yield module_world


@pytest.fixture
def patient(world):
    """Enrolled on 01 Jan 2025 and treated until 23 Feb, which is today. The DLT window is 23 May to 23 Aug."""
    (enrolled,) = world.cohort(size=1)
    world.treat(enrolled, "2025-02-23")
    return enrolled
