import gc
import os
import signal
from copy import deepcopy

import pytest
from django.apps import apps

from apps.audit.guard import door
from tests.servers import portal
from tests.world import OPENED, World


def pytest_configure():
    # A shell's background job ignores Ctrl-C, and so would the servers that the tests stop with it.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    gc.freeze()  # otherwise every full collection walks all that has been imported


@pytest.fixture(scope="session")
def first_world():
    return {}


@pytest.fixture
def world(db, first_world):
    """Built through the services once. Later tests get a copy of its rows, which takes a tenth of the time."""
    if first_world:
        with door():
            for model, rows in first_world["rows"].items():
                model._base_manager.bulk_create(deepcopy(rows))
        made = deepcopy(first_world["world"])
    else:
        with World() as made:
            models = (model for model in apps.get_models() if model.__module__.startswith("apps."))
            first_world["rows"] = {model: list(model._base_manager.all()) for model in models}
        first_world["world"] = deepcopy(made)
    with made:
        made.go(OPENED)
        yield made


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    """The demo's data folder, made once. Each test changes a copy of it."""
    folder = tmp_path_factory.mktemp("demo")
    with portal("demo", folder):
        return folder / "data"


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
