import pytest
from django.core.cache import cache


@pytest.fixture(autouse=True)
def _no_charts_from_other_tests():
    cache.clear()
