#!/usr/bin/python3
"""Checks that `tolerance` is met on seeded random scenes, each against a run with 1/1000 of it (3D: 1/30).

A scene fails if a source misses the tolerance, if its estimate is more than 10 times too small, or if the run warns.
The environment variable HDWGF names the program; the default is build/hdwgf.
"""
import argparse
import importlib
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
random_scenes = importlib.import_module("random_scenes")

HEADER = "seed  ground  bodies  relief    size  poisson  tolerance    error  estimate  unknowns  verdict"


def check(seed: int, directory: Path, options: argparse.Namespace) -> bool:
    """Prints one line. The size is the largest body's, in shear wavelengths."""
    limits = {} if options.dimension == 2 else dict(largest=2, reach=3, digits=(2, 3))
    case = random_scenes.random_case(seed, options.dimension, **limits)
    try:
        outcome = random_scenes.judge(case, directory, threads=options.threads, timeout=options.timeout)
    except (AssertionError, subprocess.TimeoutExpired) as failure:
        print(f"{seed:4}  {failure}", flush=True)
        return False
    print(f"{seed:4}  {case['ground']['boundary']:6}  {len(case['obstacles']):6}  {len(case['ground']['features']):6}  "
          f"{random_scenes.largest_body(case):6.2f}  {case['material']['poisson']:7.2f}  {case['tolerance']:9.0e}  "
          f"{outcome.error:7.1e}  {outcome.estimate:8.1e}  {outcome.unknowns:8}  {'; '.join(outcome.faults) or 'ok'}",
          flush=True)
    return not outcome.faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed (default 0)")
    parser.add_argument("--count", type=int, default=48, help="the number of scenes (default 48)")
    parser.add_argument("--dimension", type=int, choices=[2, 3], default=2, help="3D scenes are small and loose")
    parser.add_argument("--threads", type=int, default=0, help="the default is the program's own")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="fail a scene if one run takes longer")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave each case and its results in DIR/SEED")
    options = parser.parse_args()
    if options.count < 1 or options.first < 0:
        parser.error("--count must be positive, and --first not negative")
    print(HEADER)
    failed = []
    for seed in range(options.first, options.first + options.count):
        with tempfile.TemporaryDirectory() as scratch:
            directory = options.keep / str(seed) if options.keep else Path(scratch)
            directory.mkdir(parents=True, exist_ok=True)
            if not check(seed, directory, options):
                failed.append(seed)
    print(f"{options.count - len(failed)} of {options.count} scenes pass" + (f"; not {failed}" if failed else ""))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
