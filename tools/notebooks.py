"""Run notebooks. As a command, store the new outputs in those named, or in all of them."""

import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from tools import notebook_paths
from tools.programs import search_path

DATA_VARIABLE = "ANOMALY_OT_DATA"


def read(path: Path) -> NotebookNode:
    "The notebook as it is stored."
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    return notebook


def execute(path: Path) -> NotebookNode:
    "The notebook after running every cell in a new kernel. The file is left as it is."
    return _run(read(path), path.parent)


def is_movable(cell: NotebookNode) -> bool:
    "Whether the cell shows a figure that the reader of the site can move."
    return "movable(" in cell.source and figures_in(cell) > 0


def movable_figures(path: Path) -> dict[str, str]:
    "The HTML of each movable figure, with all its frames, under the id of its cell."
    notebook = read(path)
    if not (places := [place for place, cell in enumerate(notebook.cells) if is_movable(cell)]):
        return {}
    del notebook.cells[places[-1] + 1 :]
    cells = _run(notebook, path.parent, ANOMALY_OT_FRAMES="1").cells
    return {cells[place].id: cells[place].outputs[-1].data["text/html"] for place in places}


def _run(notebook: NotebookNode, home: Path, **variables: str) -> NotebookNode:
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    environment |= {"PATH": search_path(), **variables}
    with tempfile.TemporaryDirectory() as folder:
        # Kernels that start together can race for a port, but not for a file of their own.
        sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        client = NotebookClient(
            notebook,
            km=AsyncKernelManager(kernel_name="python3", **sockets),
            timeout=600,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            skip_cells_with_tag="",
        )
        client.execute(cwd=str(home), env=environment, cleanup_kc=True)
    # A widget's state is not stored, so its view would show an error in place of its picture.
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


def cells_lacking_figures(notebook: NotebookNode, other: NotebookNode) -> list[int]:
    "The cells, counted from 1, that have fewer figures in `notebook` than in `other`."
    pairs = enumerate(zip(notebook.cells, other.cells, strict=True), start=1)
    return [number for number, (cell, twin) in pairs if figures_in(cell) < figures_in(twin)]


def lacks_data(notebook: NotebookNode) -> bool:
    "Whether the notebook looks for the real measurements, and will not find them."
    code = (cell.source for cell in notebook.cells if cell.cell_type == "code")
    return not os.environ.get(DATA_VARIABLE) and any(DATA_VARIABLE in source for source in code)


def refresh(path: Path) -> str:
    "Store a notebook's new outputs, unless they would lose real results. Says what was done."
    if lacks_data(read(path)):
        return f"kept    {path}: set {DATA_VARIABLE} to run it"
    try:
        nbformat.write(execute(path), path)
    except CellExecutionError as error:
        return f"FAILED  {path}\n{error}"
    return f"ran     {path}"


def figures_in(cell: NotebookNode) -> int:
    "How many pictures the cell holds."
    kinds = (output.get("data", {}) for output in cell.get("outputs", []))
    return sum(any(kind.startswith("image/") for kind in each) for each in kinds)


def main(names: list[str]) -> int:
    paths = [Path(name) for name in names] or notebook_paths()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    failed = False
    with ProcessPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        for outcome in pool.map(refresh, paths):
            print(outcome, flush=True)
            failed |= outcome.startswith("FAILED")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
