"""Measure false alarms and hit rates: `make bench-detection`."""

import argparse
import os
from pathlib import Path

import detection_real
import detection_simulated

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=60, help="simulated fleets for each layout")
    parser.add_argument("--splits", type=int, default=12, help="random splits of the real wafers")
    parser.add_argument("--seed", type=int, default=9000, help="the first seed")
    options = parser.parse_args()
    if options.fleets:
        detection_simulated.report(range(options.seed, options.seed + options.fleets))
    if not (folder := os.environ.get("ANOMALY_OT_DATA")):
        print("\nSet ANOMALY_OT_DATA for the real measurements; the last case study says how.")
    elif options.splits:
        detection_real.report(Path(folder), range(options.seed, options.seed + options.splits))
