"""One change of each explorer's controls, beside drawing its figure alone.

Every control of the built-in example is moved to a few other values, and the row shows the one that
is slowest beside its drawing. A change runs from setting the control to the new PNG and text
standing in the widgets. Drawing runs from the finished result to the same PNG. Uploading a file
trains a detector, which is no change of a control, so its time stands in the note.
"""

import time
from collections.abc import Iterator
from datetime import UTC, datetime

import ipywidgets as widgets
import numpy as np
from timing import Row, best_time

import anomaly_ot as ao
from anomaly_ot.explorers.explorer import Explorer, as_png
from anomaly_ot.support.compute import one_thread

MOVES = 3


def new_values(control: widgets.Widget) -> list:
    "Up to `MOVES` values, each unlike the one before. None for what is not in use."
    if isinstance(control, widgets.SelectMultiple):
        options = [value for _, value in control.options]
        return [options[:k] + options[k + 1 :] for k in range(MOVES)]
    if isinstance(control, widgets.Dropdown):
        options = [each[1] if isinstance(each, tuple) else each for each in control.options]
        return [value for value in options if value != control.value][:MOVES]
    if isinstance(control, widgets.Checkbox):
        return [control.value ^ (k % 2 == 0) for k in range(MOVES)]
    if isinstance(control, widgets.FloatSlider | widgets.FloatLogSlider):
        places = control.min + (control.max - control.min) * np.linspace(0.37, 0.83, MOVES)
        return list(10**places if isinstance(control, widgets.FloatLogSlider) else places)
    return []


def change_and_drawing(explorer: Explorer, control: widgets.Widget, value) -> tuple[float, float]:
    start = time.perf_counter()
    control.value = value
    change = time.perf_counter() - start
    if explorer.error:
        raise explorer.error
    with one_thread():
        return change, best_time(lambda: as_png(explorer.figure()), repeats=1)


def slowest_control(name: str, explorer: Explorer, note: str = "") -> Row:
    medians = {}
    for key, control in explorer.controls.items():
        if key != "against" and (values := new_values(control)):  # it appears with an upload
            times = [change_and_drawing(explorer, control, value) for value in values]
            medians[key] = np.median(times, axis=0)
    key = max(medians, key=lambda each: medians[each][0] / medians[each][1])
    ours, theirs = map(float, medians[key])
    return Row(
        f"One change in the {name} explorer",
        "drawing its figure alone",
        ours,
        theirs,
        "at most twice as long",
        met=ours <= 2 * theirs,
        note=f"the slowest of {len(medians)} controls, {key}{note}",
    )


def upload_time() -> float:
    table = ao.SimulatedEngine(rng=1).fleet(24).to_dataframe("value").reset_index()
    content = table.to_csv(index=False).encode()
    file = {"name": "fleet.csv", "type": "", "size": len(content), "content": content}
    explorer, now = ao.explore_screening(), datetime.now(UTC)
    return best_time(lambda: explorer.set(files=[file | {"last_modified": now}]), repeats=1)


def rows() -> Iterator[Row]:
    yield slowest_control("field", ao.explore_field())
    yield slowest_control("barycenter", ao.explore_barycenter())
    yield slowest_control("geodesic", ao.explore_geodesic())
    yield slowest_control("detector", ao.explore_detector().set(kind="region"))
    note = f"; reading and screening an upload of 24 tests takes {upload_time():.2g} s"
    yield slowest_control("screening", ao.explore_screening(), note)


if __name__ == "__main__":
    for row in rows():
        print(f"{row.work}: {row.ours:.3g} s, {row.ours / row.theirs:.2f} times {row.peer}")
        print(f"  {row.target}: {'met' if row.met else 'not met'} ({row.note})")
