"""The detector's rates and error bars, on simulated and real data: `make bench-scorecard`.

Each ± is a 95% interval over designs, or over random splits of one real set. The default effort
is for a quick look: with so few of either, the ± is itself rough.
Quote figures from `--effort 2` or more.
"""

import argparse
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

# Set before NumPy loads. The matrices are small, so threads only slow them.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import numpy as np
import pandas as pd
import release
import situations
import trials
from situations import auc
from tables import interval, show

from anomaly_ot.case_studies.programme import SPEEDS, STATIONS

LAYOUTS = {"fixed": False, "moving": True}
REAL_SPLITS = 4


@dataclass
class Card:
    "The options of one run."

    effort: float
    seed: int
    release: bool
    sets: list[str]
    folder: Path

    def seeds(self, usual: int) -> range:
        return range(self.seed, self.seed + max(2, round(usual * self.effort)))

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return release.call(function, *arguments) if self.release else function(*arguments)

    def run(self, trial: Callable[..., Any], cases: dict[Any, list[tuple]]) -> dict[Any, list[Any]]:
        "The outcome of each case, under the same keys."
        flat = [case for each in cases.values() for case in each]
        outcomes = iter(self.call(trials.each, trial, flat))
        return {key: [next(outcomes) for _ in each] for key, each in cases.items()}


def share(outcomes: Iterable[trials.Tables], tests: str, verdict: str = "anomalous") -> str:
    return interval([each[tests][verdict].mean() for each in outcomes])


def baseline(card: Card) -> None:
    cases = {
        (size or "none", rakes): [
            situations.faulty_baseline(s, size, moving) for s in card.seeds(3)
        ]
        for rakes, moving in LAYOUTS.items()
        for size in ((10,) if moving else (0, 4, 6, 10, 20, 50))
    }
    show(
        "17 healthy simulated builds, and three with a sensor, a rake and a leak (%)",
        ["Their size, in deviations", "Rakes", "False alarms", "New sensor faults of 6 found"],
        (
            [*key, share(each, "healthy"), share(each, "faulty")]
            for key, each in card.run(trials.screened, cases).items()
        ),
    )


def power(card: Card) -> None:
    names = list(STATIONS)
    stated = [situations.power_curve(s, names[s % len(names)]) for s in card.seeds(8)]
    cases = {"with": stated, "without": [situations.without_condition(*each) for each in stated]}
    rows = []
    for way, outcomes in card.run(trials.screened, cases).items():
        for speed in SPEEDS:
            designs = []
            for (_, new), outcome in zip(stated, outcomes, strict=True):
                healthy, faulty = (outcome[k][new[k].condition.values == speed] for k in new)
                truth = new["healthy"].true_average.values[new["healthy"].condition.values == speed]
                error, std = healthy.area_average - truth, healthy.area_average_std
                rates = healthy.anomalous, faulty.anomalous, abs(error) < 1.96 * std
                widths = (
                    std.mean() / outcome["healthy"].area_average_std.mean(),
                    ((error / std) ** 2).mean(),
                )
                designs.append([*(each.mean() for each in rates), *widths])
            *rates, width, squares = np.transpose(designs)
            rows.append(
                [
                    way,
                    speed,
                    *map(interval, rates),
                    f"{width.mean():.2f}",
                    f"{squares.mean() ** 0.5:.2f}",
                ]
            )
    header = ["`condition`", "Speed", "False alarms", "Sensor faults of 8 found"]
    header += ["Area average within 1.96 ±", "± over its mean at all speeds", "RMS of error over ±"]
    show(f"Eight builds of a simulated programme, {len(stated)} designs (%)", header, rows)


def suspect(card: Card) -> None:
    cases = {
        k: [situations.one_build(s, v) for s in card.seeds(6 - 3 * v)] for k, v in LAYOUTS.items()
    }
    header = [
        "Rakes",
        "Healthy: anomalous",
        "or suspect",
        "Sensor faults of 10: anomalous",
        "or suspect",
    ]
    columns = list(product(("healthy", "faulty"), ("anomalous", "noticed")))
    show(
        "One simulated build, and nothing borrowed (%)",
        header,
        (
            [rakes, *(share(each, *column) for column in columns)]
            for rakes, each in card.run(trials.screened, cases).items()
        ),
    )


def _show_maps(card: Card, title: str, situation: Callable[[int, bool], situations.Map]) -> None:
    cases = {k: [situation(s, moving) for s in card.seeds(3)] for k, moving in LAYOUTS.items()}
    rows = []
    for rakes, outcomes in card.run(trials.mapped, cases).items():
        means = pd.DataFrame([each.mean() for each in outcomes])
        errors = means["fleet error"], means["lone error"]
        ratio = interval(errors[0] / errors[1], 1, 2)
        held = interval(means["fleet held"]), interval(means["lone held"])
        rows.append([rakes, *(f"{each.mean():.3g}" for each in errors), ratio, *held])
    header = ["Rakes", "Reconstruction's error", "Lone fit's", "Ratio"]
    show(title, [*header, "Reconstruction's 95% band holds (%)", "Lone fit's (%)"], rows)


def lobes(card: Card) -> None:
    _show_maps(card, "A simulated two-lobed pattern, 12 builds (K)", situations.two_lobes)


def polar(card: Card) -> None:
    _show_maps(
        card, "Polar maps, 14 to train (m)", lambda *each: situations.polar_maps(card.folder, *each)
    )


def _baseline_counts(tests: int) -> list[int]:
    "1, 3, 8 and about 20, as far as the set leaves some tests to screen."
    return [count for count in (1, 3, 8) if count < tests] + [min(20, tests - 4)] * (tests > 20)


def real(card: Card) -> None:
    cases = {
        (name, count): [
            situations.real_split(card.folder, name, count, s, 12) for s in card.seeds(REAL_SPLITS)
        ]
        for name in card.sets
        for count in _baseline_counts(len(situations.healthy_set(card.folder, name)))
    }
    rows = []
    for (name, count), outcomes in card.run(trials.screened, cases).items():
        rates = [
            share(outcomes, *each)
            for each in product(("healthy", "large"), ("anomalous", "noticed"))
        ]
        ours = [{k: table.score for k, table in each.items()} for each in outcomes]
        peer = [situations.ledoit_wolf(*case) for case in cases[name, count] if count > 2]
        areas = [
            " / ".join(
                f"{np.mean([auc(each['healthy'], each[fault]) for each in scores]):.3f}"
                for scores in (ours, peer)
                if scores
            )
            for fault in ("site", "broad")
        ]
        rows.append([name, f"{situations.scatter(card.folder, name):.2g}", count, *rates, *areas])
    header = ["Set", "Scatter", "Baseline tests", "False alarms (%)", "or suspect"]
    header += ["Large faults found (%)", "or suspect", "AUC, one site", "AUC, broad"]
    title = (
        f"Real fleets, {len(card.seeds(REAL_SPLITS))} splits. "
        f"In units of the scatter, a large fault is {situations.LARGE} at one site. "
        f"The AUC, ours / Ledoit-Wolf's, is for {situations.SITE} "
        f"at one site ({situations.EXHAUST_SITE} °F for the exhaust), and for a broad bell of "
        f"{situations.BROAD}"
    )
    show(title, header, rows)


def known(card: Card) -> None:
    names = [name for name in card.sets if name in situations.KNOWN]
    cases = {name: [(situations.real_set(card.folder, name),)] for name in names}
    rows = []
    for name, (table,) in card.run(trials.audited, cases).items():
        odd = situations.KNOWN[name]
        for test, one in table.loc[odd].iterrows():
            rows.append([name, test, one.finding if one.anomalous else "not flagged"])
        others = table.drop(odd).anomalous
        rows.append([name, f"the other {len(others)}", f"{others.sum()} flagged"])
    show("Known anomalies, each test against the rest", ["Set", "Test", "Strongest finding"], rows)


def reactor(card: Card) -> None:
    second = card.call(trials.quietly, trials.screened, *situations.second_cycle(card.folder))
    first = card.call(
        trials.quietly, trials.audited, *situations.first_cycle_with_no_annulus(card.folder)
    )
    flagged = second["cycle 2"].anomalous
    rows = [
        ["Cycle 2 against cycle 1", f"{flagged.sum()} of {len(flagged)}"],
        ["Audit of cycle 1, with no annulus stated", ", ".join(first.index[first.anomalous])],
    ]
    show("The reactor's fuel cycles", ["", "Flagged"], rows)


def rotor(card: Card) -> None:
    planes, places = situations.rotor_planes(card.folder), {}
    for name, part, usual in ("behind the rotor", "wake", 4), ("ahead of it", "_up", 2):
        some = [plane for plane in planes if part in plane]
        places[name] = [(card.folder, some[s % len(some)], s) for s in card.seeds(usual)]
    alarms = card.run(
        trials.screened, {k: [situations.rotor_fleet(*x) for x in v] for k, v in places.items()}
    )
    fits = card.run(
        trials.mapped, {k: [situations.rotor_alone(*x) for x in v] for k, v in places.items()}
    )
    show(
        "Rotor 67's axial velocity, repeated 22 times, with moving rakes (%)",
        [
            "Planes",
            "False alarms, 20 tests to train",
            "Most in one fleet",
            "A lone fit's 95% band holds",
        ],
        (
            [
                name,
                share(alarms[name], "healthy"),
                f"{100 * max(each['healthy'].anomalous.mean() for each in alarms[name]):.0f}",
                interval([each["lone held"].mean() for each in fits[name]]),
            ]
            for name in places
        ),
    )


# Height and standard deviation of a bell, in µm and in spans. The sites are 0.19 spans apart.
WAFER_FAULTS = {
    "one site, 0.3 µm": (0.3, 1e-6),
    "one site, 0.6 µm": (0.6, 1e-6),
    "patch, 0.15 µm": (0.15, 0.2),
    "patch, 0.3 µm": (0.3, 0.2),
}


def _general_detectors(past: Any, new: dict[str, Any]) -> dict[str, dict[str, np.ndarray]]:
    from pyod.models.ecod import ECOD
    from pyod.models.iforest import IForest
    from pyod.models.knn import KNN
    from pyod.models.ocsvm import OCSVM

    scores, known = {"Ledoit-Wolf": situations.ledoit_wolf(past, new)}, situations.levelled(past)
    tables = {k: (situations.levelled(tests) - known.mean()).values for k, tests in new.items()}
    for peer in KNN(), IForest(random_state=0), ECOD(), OCSVM(gamma="scale"):
        with warnings.catch_warnings(action="ignore"):
            peer.fit((known - known.mean()).values)
            scores[type(peer).__name__] = {k: peer.decision_function(v) for k, v in tables.items()}
    return scores


def wafers(card: Card) -> None:
    healthy, cases = situations.healthy_set(card.folder, "wafers"), {}
    for rng in map(np.random.default_rng, card.seeds(2)):
        tests = healthy[rng.permutation(len(healthy))]
        new = {k: situations.spoiled(tests[40:], h, rng, w) for k, (h, w) in WAFER_FAULTS.items()}
        cases.setdefault(40, []).append((tests[:40], {"healthy": tests[40:]} | new))
        for count in 1, 3, 8:
            borrowing = tests[:count], {"healthy": tests[20:-8]}, tests[-8:]
            cases.setdefault(count, []).append(borrowing)
    outcomes = card.run(trials.screened, cases)
    splits = [
        {"fleet": {k: table.score for k, table in outcome.items()}} | _general_detectors(*case)
        for case, outcome in zip(cases[40], outcomes[40], strict=True)
    ]
    rows = []
    for name in splits[0]:
        areas = np.array(
            [[auc(s[name]["healthy"], s[name][k]) for s in splits] for k in WAFER_FAULTS]
        )
        rows.append([name, *(interval(each, 1, 3) for each in (*areas, areas.mean(axis=0)))])
    show(
        f"AUC on real wafers, 40 to train, {len(splits)} splits",
        ["Detector", *WAFER_FAULTS, "All"],
        rows,
    )
    show(
        "False alarms on real wafers (%)",
        ["40 alone", "1, like 8 others", "3, like 8 others", "8, like 8 others"],
        [[share(each, "healthy") for each in outcomes.values()]],
    )


def simulated(card: Card) -> None:
    import detection_simulated

    # The row that is told the truth uses the package's insides, so it is today's alone.
    card.call(detection_simulated.report, card.seeds(60), not card.release)


SIMULATED = [baseline, power, suspect, lobes]
REAL = [real, reactor, rotor, polar, known, wafers]
ROWS = {row.__name__: row for row in (*SIMULATED, *REAL, simulated)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add, fleets = parser.add_argument, situations.FLEETS
    add(
        "--only",
        nargs="+",
        choices=ROWS,
        default=ROWS,
        help="rows; `simulated` is much the slowest",
    )
    add("--skip", nargs="+", choices=ROWS, default=[], help="rows to leave out")
    add("--sets", nargs="+", choices=fleets, default=fleets, help="for the rows `real` and `known`")
    add("--effort", type=float, default=1, help="scales the numbers of designs and splits")
    add("--seed", type=int, default=9000, help="the first seed")
    add(
        "--release", action="store_true", help=f"measure commit {release.RELEASE}, on the same data"
    )
    options, folder = parser.parse_args(), os.environ.get("ANOMALY_OT_DATA", "")
    card = Card(options.effort, options.seed, options.release, options.sets, Path(folder))
    for name in (each for each in options.only if each not in options.skip):
        if ROWS[name] in REAL and not folder:
            print(f"\n`{name}` needs ANOMALY_OT_DATA: see nbs/reference/real_data.ipynb.")
            continue
        start = time.perf_counter()
        ROWS[name](card)
        print(f"\n`{name}` took {time.perf_counter() - start:.0f} s.", file=sys.stderr)
