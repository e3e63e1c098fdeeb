"""In CI, which installs every package and tool, a skipped test is a failure."""

import os
import re

import pytest

# What no installing can supply.
_EXCUSED = re.compile(r"needs shared/|another kind of processor")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


def _fail_if_skipped(report):
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI", "").lower() in ("true", "1"):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if not _EXCUSED.search(reason):
            report.outcome, report.longrepr = "failed", f"CI may not skip this: {reason}"
    return report
