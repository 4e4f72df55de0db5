import threading
import time
import warnings

from joblib import parallel_config

from anomaly_ot.support.compute import run_each
from anomaly_ot.support.errors import ignoring_warnings, warn


def test_warnings_are_heard_during_and_after_work_on_threads(recwarn):
    # The first job to start is the first to end, which undoes nested catching in the wrong order.
    started = threading.Barrier(2, timeout=30)

    def work(number):
        started.wait()
        warn(f"job {number}")
        time.sleep(0.1 * number)

    with parallel_config("threading"):
        filters = warnings.filters
        run_each(work, [0, 1], n_jobs=2, label="")
        assert warnings.filters is filters
        warn("afterwards")
    assert sorted(str(each.message) for each in recwarn) == ["afterwards", "job 0", "job 1"]


def test_threads_that_ignore_warnings_leave_the_filters_as_they_were():
    def work(delay):
        time.sleep(delay)
        with ignoring_warnings():
            time.sleep(0.05)

    filters = list(warnings.filters)
    with parallel_config("threading"):
        run_each(work, [0, 0.02], n_jobs=2, label="")
    assert warnings.filters == filters
