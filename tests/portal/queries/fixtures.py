"""A patient who is enrolled once for a whole module."""

import pytest

from apps.patients.models import Patient


@pytest.fixture(scope="module")
def enrolled(module_world):
    with module_world:
        module_world.go("2025-01-01")
        (patient,) = module_world.cohort(size=1)
        module_world.treat(patient, "2025-02-23")
    return patient.pk


@pytest.fixture
def patient(enrolled, world):
    """Enrolled on 01 Jan 2025 and treated until 23 Feb, which is today. The DLT window is 23 May to 23 Aug."""
    world.go("2025-02-23")
    return Patient.objects.get(pk=enrolled)
