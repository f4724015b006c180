#!/usr/bin/python3
"""Counts the fast operator's work, traffic and memory on 4 to 32 ranks, and carries them to 4,096 ranks by a MODEL.

The counts are exact however few cores the ranks share. Only the one-rank run is timed. The model takes its rates, a
network of the given latency and bandwidth, and no overlap. It scales the whole scene of bench_application.
"""
import csv
import math
import os
import shlex
import subprocess
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from runs import ROOT, Table

Counts = dict[str, float]
COUNTED = ["rank_near_pairs", "rank_grid_points", "rank_sent_megabytes", "rank_messages", "rank_megabytes"]
TERMS = ["near and spreading", "transforms", "bandwidth", "latency"]
PATCH_BYTES = 560  # every rank keeps each patch and its two boxes in two trees


def count(options: Namespace, ranks: int) -> Counts:
    command = [*shlex.split(options.mpiexec), "-n", str(ranks), options.program, str(options.cells)]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.splitlines()
    return {line.split()[0]: float(line.split()[1]) for line in lines}


def fit(counts: list[Counts], name: str, powers: list[float]) -> list[float]:
    """The count as a sum of these powers of the ranks, by least squares in relative terms."""
    basis = np.array([[row["ranks"] ** power / row[name] for power in powers] for row in counts])
    return [float(value) for value in np.linalg.lstsq(basis, np.ones(len(counts)), rcond=None)[0]]


def model(options: Namespace, one: Counts, counts: list[Counts], ranks: int, size: float) -> Counts:
    """Seconds of one application, and memory, for a scene `size` times as large as the measured one."""
    last = counts[-1]
    imbalance = last["rank_near_pairs"] * last["ranks"] / one["rank_near_pairs"]
    planes = one["fewest_planes"] * math.sqrt(size)
    volume = last["rank_sent_megabytes"] * last["ranks"] * size
    fixed, split = fit(counts, "rank_megabytes", [0, -1])
    seconds = [(one["near"] + one["spread"] + one["interpolate"]) * imbalance * size / ranks,
               one["convolve"] * size * math.ceil(planes / ranks) / planes,
               1e-3 * volume / min(ranks, planes) / options.bandwidth,
               1e-6 * options.latency * (last["rank_messages"] / last["ranks"] * ranks + 2 * math.log2(ranks))]
    geometry = 1e-6 * PATCH_BYTES * one["patches"] * size
    return {"ranks": ranks, "unknowns": 3 * one["nodes"] * size, **dict(zip(TERMS, seconds)),
            "efficiency": one["application_seconds"] * size / ranks / sum(seconds),
            "rank_megabytes": fixed + split * size / ranks + geometry, "geometry_megabytes": geometry}


def write(path: Path, rows: list[Counts]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(ROOT / "build" / "mpich" / "bench_application"))
    parser.add_argument("--mpiexec", default="mpiexec.mpich")
    parser.add_argument("--cells", type=int, default=36, help="as for bench_application")
    parser.add_argument("--latency", type=float, default=1.5, metavar="MICROSECONDS", help="of one message")
    parser.add_argument("--bandwidth", type=float, default=1, metavar="GB/S", help="of one rank")
    parser.add_argument("--output", type=Path, default=Path("scaling"), metavar="DIRECTORY")
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    options.output.mkdir(parents=True, exist_ok=True)
    one, *counts = (count(options, ranks) for ranks in (1, 4, 8, 16, 32))
    write(options.output / "counts.csv", [{name: row[name] for name in ["ranks", *COUNTED]} for row in [one, *counts]])
    table = Table("Counted on the busiest rank, for one application",
                  ["Ranks", "Near pairs", "Grid points", "MB sent", "Messages", "Peak MB"])
    for row in [one, *counts]:
        table.add(int(row["ranks"]), *(f"{row[name]:.3g}" for name in COUNTED))
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    studies = {"strong, 60 million unknowns": (2e7, 0), "weak, 300,000 unknowns a rank": (0, 1e5)}
    for title, (nodes, nodes_each) in studies.items():
        rows = [model(options, one, counts, ranks, (nodes + nodes_each * ranks) / one["nodes"])
                for ranks in (16, 64, 256, 1024, 4096)]
        write(options.output / f"model-{title.split(',')[0]}.csv", rows)
        table = Table(f"MODEL: {title}", ["Ranks", "Efficiency", "Largest term      ", "MB a rank", "of it geometry"])
        for row in rows:
            table.add(row["ranks"], f"{row['efficiency']:.2f}", max(TERMS, key=row.__getitem__),
                      f"{row['rank_megabytes']:.0f}", f"{row['geometry_megabytes']:.0f}")
        axes.semilogx([row["ranks"] for row in rows], [row["efficiency"] for row in rows], "o--", label=title, base=2)
    axes.set(xlabel="ranks", ylabel="efficiency of one application", ylim=(0, 1.05), title="A model, not a measurement")
    axes.legend()
    figure.savefig(options.output / "model.png", dpi=130)


if __name__ == "__main__":
    main()
