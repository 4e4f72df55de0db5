"""A notebook of one cell, served to this machine alone, for the browser benchmark and tests."""

import os
import re
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import nbformat

_OPTIONS = {
    "voila": ["voila", "page.ipynb", "--Voila.ip=127.0.0.1", "--token={token}"],
    "lab": [
        "jupyterlab",
        "--ip=127.0.0.1",
        "--IdentityProvider.token={token}",
        "--allow-root",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ],
}


@contextmanager
def serving(
    code: str, by: Literal["voila", "lab"] = "voila", environment: Mapping[str, str] = os.environ
) -> Iterator[str]:
    "The address of a notebook that holds `code`. The server and its kernel stop afterwards."
    token = secrets.token_hex()
    with tempfile.TemporaryDirectory() as name:
        folder, kernel = Path(name), {"name": "python3", "display_name": "", "language": "python"}
        cells = [nbformat.v4.new_code_cell(code)]
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        nbformat.write(notebook, folder / "page.ipynb")
        own = {f"JUPYTER_{each}_DIR": str(folder / each) for each in ("CONFIG", "RUNTIME")}
        own["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), environment["PATH"]])
        options = [option.format(token=token) for option in _OPTIONS[by]]
        command = [sys.executable, "-m", *options, "--no-browser", f"--port={_free_port()}"]
        with (
            (folder / "log").open("w") as log,
            subprocess.Popen(
                command, cwd=folder, env={**environment, **own}, stdout=log, stderr=log
            ) as server,
        ):
            try:
                while not (root := re.search(r"http://127\.0\.0\.1:\d+/", _read(log.name))):
                    assert server.poll() is None, _read(log.name)
                    time.sleep(0.1)
                yield f"{root[0]}{'doc/tree/page.ipynb' * (by == 'lab')}?token={token}"
            finally:
                server.terminate()


def _read(path: str) -> str:
    return Path(path).read_text(encoding="utf-8")


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
