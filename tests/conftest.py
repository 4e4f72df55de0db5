import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_folder():
    folder = os.environ.get("ANOMALY_OT_DATA")
    if not folder:
        pytest.skip("set ANOMALY_OT_DATA; nbs/reference/real_data.ipynb says where the files are")
    return Path(folder)


@pytest.fixture(scope="session")
def browser():
    "A Playwright browser on the Chromium of the PATH."
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("there is no `chromium` on the PATH; install it to run the browser tests")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


def forbid_skip(report):
    "With ANOMALY_OT_NO_SKIPS set, as it is in CI, a skipped test or module is a failure."
    if report.skipped and os.environ.get("ANOMALY_OT_NO_SKIPS") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"ANOMALY_OT_NO_SKIPS allows no skip. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return forbid_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return forbid_skip((yield))
