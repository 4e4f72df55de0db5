"""Measure `monitor` on simulated runs: `make bench-drift`.

The runs are made differently from `simulated_run`: a random pattern of waves that grow and turn
with power, which wanders and jumps. The noise has a standard deviation of 1.
"""

import argparse
import time
from itertools import pairwise

import numpy as np
import xarray as xr
from river.drift import PageHinkley
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter
from tables import show

import anomaly_ot as ao
from anomaly_ot.case_studies.simulator import with_fault

SENSORS, ONSET, WAIT = 42, 300, 100


def correlated(rng, shape, memory):
    shocks = rng.standard_normal((shape[0] + 200, shape[1]))
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks, axis=0)[200:]


NOISES = {
    "independent": lambda rng, shape, power: rng.standard_normal(shape),
    "autocorrelation 0.5": lambda rng, shape, power: correlated(rng, shape, 0.5),
    "autocorrelation 0.9": lambda rng, shape, power: correlated(rng, shape, 0.9),
    "half white, half with autocorrelation 0.95": lambda rng, shape, power: (
        (rng.standard_normal(shape) + correlated(rng, shape, 0.95)) / np.sqrt(2)
    ),
    "unequal sensors, and trebling with power": lambda rng, shape, power: (
        rng.standard_normal(shape) * rng.lognormal(0, 0.3, shape[1]) * (0.5 + power[:, None])
    ),
    "scatter that grows tenfold with power": lambda rng, shape, power: (
        rng.standard_normal(shape) * 10 ** power[:, None]
    ),
    "heavy tails (t, 5 degrees of freedom)": lambda rng, shape, power: (
        rng.standard_t(5, shape) * np.sqrt(3 / 5)
    ),
}


def held(values, rng):
    "Half the channels update every 2 to 10 extracts, each at its own moment."
    times, period = np.arange(len(values)), rng.integers(2, 11)
    for column in values.T[::2]:
        column[:] = column[(times - (times + rng.integers(period)) % period).clip(0)]
    return values


def deadbanded(values, rng):
    "Half the channels, or all, keep their value until it is out by 1 to 4 deviations."
    some, band = values[:, :: rng.integers(1, 3)], rng.uniform(1, 4)
    for before, row in pairwise(some):
        row[:] = np.where(abs(row - before) < band, before, row)
    return values


def slower(values, rng):
    "Half the channels are blank but for every 2nd to 10th extract."
    values[np.arange(len(values)) % rng.integers(2, 11) > 0, ::2] = np.nan
    return values


LOGGERS = {
    "2% missing, and recorded in steps of one deviation": lambda values, rng: np.where(
        rng.random(values.shape) < 0.02, np.nan, values.round()
    ),
    "held channels": held,
    "a deadband": deadbanded,
    "slower channels": slower,
}


def make_run(seed, extracts, noise="independent", swings=True, layout=(7, 6)):
    rng = np.random.default_rng([7, seed])
    rakes = (np.arange(layout[0]) + rng.uniform(-0.3, 0.3, layout[0])) * 360 / layout[0]
    r, theta = (each.ravel() for each in np.meshgrid(np.linspace(0.1, 0.9, layout[1]), rakes))
    wander = gaussian_filter1d(rng.standard_normal(extracts), 15) * 7
    jumps = rng.standard_normal(extracts // 120 + 1).repeat(120)[:extracts] / 2
    power = 1 / (1 + np.exp(-1.5 * (wander + jumps) * swings))
    values = 300 + 400 * power[:, None] + 30 * np.outer(power**2, np.sin(np.pi * r))
    for wave in (1, 2, 5, 12):
        height, phase, lean, turn = rng.normal(0, [8, 3, 1, 1])
        angle = wave * np.radians(theta) + phase + lean * r + turn * power[:, None]
        values += height * np.exp(power[:, None]) / 2 * np.cos(angle)
    values += NOISES.get(noise, NOISES["independent"])(rng, values.shape, power)
    if noise in LOGGERS:
        values = LOGGERS[noise](values, rng)
    return xr.DataArray(
        values, {"r": ("sensor", r), "theta": ("sensor", theta)}, ("test", "sensor")
    )


def faulty(seed, kind, size, over=1, wait=WAIT, **options):
    "A run with a fault from extract `ONSET`, and the sensor that it moves most."
    run = make_run(10_000 + seed, ONSET + wait, **options)
    sensor = seed * 11 % SENSORS
    if kind == "frozen":
        run[ONSET:, sensor] = run[ONSET, sensor]
    elif kind == "noisy":
        run[ONSET:, sensor] += np.random.default_rng(seed).normal(0, np.sqrt(size**2 - 1), wait)
    else:
        place = {name: float(run[name][sensor]) for name in ("r", "theta")}
        run = with_fault(run, kind, size * (-1) ** seed, ONSET, over=over, **place)
    return run, sensor


def false_alarms(runs):
    def rows():
        for number, noise in enumerate([*NOISES, *LOGGERS]):
            seeds = range(1_000 * number, 1_000 * number + runs)
            trends = [ao.monitor(make_run(seed, 1_000, noise)) for seed in seeds]
            yield noise, f"{sum(each.alarm is not None for each in trends)} of {runs}"

    title = "Healthy runs of 1,000 extracts with swings of power, at a false-alarm rate of 5%"
    show(title, ["Noise", "Runs with an alarm"], rows())


def short_runs(runs):
    def rows():
        for number, noise in enumerate([*NOISES, *LOGGERS]):
            made = (
                make_run(1_000 * number + seed, 250, noise, seed % 3 > 0, (6, 1 + seed % 2))
                for seed in range(runs)
            )
            yield noise, f"{sum(ao.monitor(run).alarm is not None for run in made)} of {runs}"

    title = "Healthy runs of 250 extracts and 6 or 12 sensors, of which 1.3% may alarm"
    show(title, ["Noise", "Runs with an alarm"], rows())


FAULTS = {
    "sensor steps by 1.5, steady power": ("sensor", 1.5, {"swings": False}),
    "sensor steps by 1.5": ("sensor", 1.5, {}),
    "sensor steps by 1.5, autocorrelation 0.5": ("sensor", 1.5, {"noise": "autocorrelation 0.5"}),
    "sensor drifts by 3 in 100 extracts": ("sensor", 3, {"over": 100}),
    "rake steps by 1": ("rake", 1, {}),
    "region steps by 2": ("region", 2, {}),
    "probe's noise trebles": ("noisy", 3, {}),
    "probe freezes": ("frozen", 0, {}),
}


def median_delay(alarms):
    "Over the runs with no alarm before the onset. A miss counts as longer than any delay."
    delays = [np.inf if alarm is None else alarm - ONSET for alarm in alarms]
    median = np.median([delay for delay in delays if delay >= 0])
    return f"{median:g}" if np.isfinite(median) else f"over {WAIT}"


def delays(runs):
    def rows():
        for name, (kind, size, options) in FAULTS.items():
            alarms, errors = [], []
            for seed in range(runs):
                run, sensor = faulty(seed, kind, size, **options)
                trend = ao.monitor(run)
                alarms.append(trend.alarm)
                found = trend.findings
                if found["kind"].tolist() == [kind] and sensor in found["sensors"][0]:
                    errors.append(abs(found["onset"][0] - ONSET))
            yield name, median_delay(alarms), f"{len(errors)} of {runs}", f"{np.median(errors):g}"

    header = ["Fault (in noise deviations)", "Median delay", "One finding, right", "Onset off by"]
    show(f"Faults from extract {ONSET}, with swings of power unless stated", header, rows())


def page_hinkley(run, delta):
    "The highest of the sensors' statistics at each extract, with the level taken off."
    patterns = run.values - run.values.mean(axis=1, keepdims=True)
    statistics = np.zeros(patterns.shape)
    for sensor, series in enumerate(patterns.T.tolist()):
        test = PageHinkley(delta=delta, threshold=np.inf)
        for extract, value in enumerate(series):
            test.update(value)
            rise, fall = (
                test._sum_increase - test._min_increase,
                test._max_decrease - test._sum_decrease,
            )
            statistics[extract, sensor] = max(rise, fall)
    statistics[: test.min_instances] = 0
    return statistics.max(axis=1)


def against_page_hinkley(runs):
    methods = {
        "`monitor`": lambda run: ao.monitor(run, false_alarm_rate=1e-4).score.values,
        "Page-Hinkley, default `delta`": lambda run: page_hinkley(run, 0.005),
        "Page-Hinkley, `delta` set for this step": lambda run: page_hinkley(run, 0.75),
    }

    def delay(score, swings):
        healthy = [make_run(20_000 + seed, 1_000, swings=swings) for seed in range(runs)]
        threshold = np.quantile([np.nanmax(score(run)) for run in healthy], 0.95)
        overs = [
            score(faulty(seed, "sensor", 1.5, swings=swings)[0]) > threshold for seed in range(runs)
        ]
        return median_delay([int(over.argmax()) if over.any() else None for over in overs])

    show(
        f"Median delay for a step of 1.5, each threshold set for 5% of {runs} healthy runs",
        ["Method", "Steady power", "Swings of power"],
        ((name, delay(score, False), delay(score, True)) for name, score in methods.items()),
    )


def growth(_):
    def seconds(extracts):
        run, start = make_run(30_000, extracts), time.process_time()
        ao.monitor(run)
        return time.process_time() - start

    seconds(100)
    short, long = seconds(2_000), seconds(20_000)
    row = f"{short:.1f} s", f"{long:.1f} s", f"{long / short:.1f}"
    show("CPU time, 42 sensors", ["2,000 extracts", "20,000 extracts", "Ratio"], [row])


TABLES = {
    each.__name__: each for each in (false_alarms, short_runs, delays, against_page_hinkley, growth)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--runs", type=int, default=20, help="for each row")
    args = parser.parse_args()
    for table in args.tables or TABLES:
        TABLES[table](args.runs)
