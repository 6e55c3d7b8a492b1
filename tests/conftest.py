import os

import pytest

from tests.world import World


@pytest.fixture
def world(db):
    with World() as made:
        yield made


@pytest.fixture
def client_of(client):
    """The test client, signed in as the user given."""

    def sign_in(user):
        client.force_login(user)
        return client

    return sign_in


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With TEST_NO_SKIPS set, a test that cannot run is a failure."""
    report = yield
    if report.skipped and os.environ.get("TEST_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped here. {report.longrepr[-1]}"
    return report
