"""A pytest plugin. With TEST_NO_SKIPS set, a test or a whole module that cannot run is a failure."""

import os

import pytest


def _refuse_skip(report):
    if report.skipped and os.environ.get("TEST_NO_SKIPS"):
        why = report.longrepr[-1] if isinstance(report.longrepr, tuple) else "It is expected to fail."
        report.outcome, report.longrepr = "failed", f"No test may be skipped here. {why}"
        vars(report).pop("wasxfail", None)  # or pytest would not count the failure
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))
