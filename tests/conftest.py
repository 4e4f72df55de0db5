import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_folder():
    folder = os.environ.get("ANOMALY_OT_DATA")
    if not folder:
        pytest.skip("set ANOMALY_OT_DATA; nbs/case_studies/real_data.ipynb says where the files are")
    return Path(folder)
