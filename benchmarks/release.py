"""Run code against the last release, so that a benchmark can compare with it in one run."""

import io
import os
import pickle
import subprocess
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path
from typing import Any

RELEASE = "2dc7ce7"
_REPOSITORY = Path(__file__).resolve().parents[1]
_CALLER = """
import importlib, pickle, sys
with open(sys.argv[1], "rb") as file:
    module, name, arguments, options = pickle.load(file)
result = getattr(importlib.import_module(module), name)(*arguments, **options)
with open(sys.argv[1], "wb") as file:
    pickle.dump(result, file)
"""


@cache
def _unpacked() -> tempfile.TemporaryDirectory:
    "The release's package, in a folder that is removed when this process ends."
    command = ["git", "archive", "--format=zip", RELEASE, "anomaly_ot"]
    archive = subprocess.run(command, cwd=_REPOSITORY, capture_output=True)
    if archive.returncode:
        sys.exit(f"This benchmark needs a git clone that holds commit {RELEASE}.")
    folder = tempfile.TemporaryDirectory(prefix="anomaly-ot-release-")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder.name)
    return folder


def environment() -> dict[str, str]:
    "The variables under which a new Python process imports the release as `anomaly_ot`."
    path = os.pathsep.join([_unpacked().name, str(Path(__file__).parent)])
    # Without a safe path, Python would find today's package first, in the working folder.
    return os.environ | {"PYTHONPATH": path, "PYTHONSAFEPATH": "1"}


def call(function: Any, *arguments: Any, **options: Any) -> Any:
    """The result of a benchmark's top-level `function`, run in a process that has the release.

    The function's file is imported there, so it may import at its top only what the release has.
    Arguments and result are pickled: use numbers, arrays, DataArrays and DataFrames.
    """
    with tempfile.TemporaryDirectory() as folder:
        letter = Path(folder, "call.pickle")
        module = Path(function.__code__.co_filename).stem
        letter.write_bytes(pickle.dumps((module, function.__name__, arguments, options)))
        subprocess.run([sys.executable, "-c", _CALLER, letter], env=environment(), check=True)
        return pickle.loads(letter.read_bytes())
