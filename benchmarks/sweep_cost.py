#!/usr/bin/python3
"""Times whole runs, from start to exit: 64 angles of incidence against one, and three everyday cases."""
import sys
from argparse import Namespace
from pathlib import Path

from runs import CASES, ROOT, SHEAR_WAVELENGTH, Run, Settings, Table, make_parser, measure

ONE_ANGLE: Settings = {"sources": [{"p": {"theta": "40 deg"}}]}
MANY_ANGLES: Settings = {"sources": [{"p": {"theta": {"from": "-80 deg", "to": "80 deg", "count": 64}}}]}
SWEEPS = {2: ("disc", 1e-6), 3: ("sphere", 1e-3)}
CANYON_LINE = {"surface": {"line": {"from": [-4], "to": [4], "count": 161}, "on_ground": True}}
EVERYDAY: list[tuple[int, str, Path, Settings]] = [
    (2, "disc, six sources, 1e-6", CASES / "disc.yaml", {"tolerance": 1e-6}),
    (2, "canyon, one source, 1e-6", ROOT / "input" / "canyon-2d.yaml",
     {"tolerance": 1e-6, "sources": [{"s": {"theta": 0}}], "receivers": CANYON_LINE}),
    (3, "sphere, A = 8 λ_s, one source, 1e-4", CASES / "sphere.yaml",
     {"tolerance": 1e-4, "window": {"half_width": 8 * SHEAR_WAVELENGTH}, **ONE_ANGLE}),
]


def quickest(options: Namespace, case: Path, settings: Settings) -> Run:
    run = min((measure(options, case, settings, known=False) for _ in range(options.repeat)), key=lambda r: r.seconds)
    if not run.converged:
        sys.exit(f"{case.name} did not converge, so its time means nothing")
    for warning in run.warnings:
        print(f"{case.name}: {warning}", file=sys.stderr)
    return run


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--dimensions", nargs="+", type=int, choices=[2, 3], default=[2, 3])
    parser.add_argument("--repeat", type=int, choices=range(1, 100), default=1, metavar="N",
                        help="runs of each case; the quickest counts")
    options = parser.parse_args()
    table = Table("Seconds for a sweep", [f"{'Case':14}", "Unknowns", "1 angle", "64 angles", "Ratio"])
    for name, tolerance in (SWEEPS[dimension] for dimension in options.dimensions):
        one, many = (quickest(options, CASES / f"{name}.yaml", {"tolerance": tolerance, **angles})
                     for angles in (ONE_ANGLE, MANY_ANGLES))
        table.add(f"{name}, {tolerance:g}", many.unknowns, f"{one.seconds:.2f}", f"{many.seconds:.2f}",
                  f"{many.seconds / one.seconds:.1f}")
    table = Table("Seconds for a case", [f"{'Case':35}", "Unknowns", "Steps", "Seconds"])
    for dimension, title, case, settings in EVERYDAY:
        if dimension in options.dimensions:
            run = quickest(options, case, settings)
            table.add(title, run.unknowns, run.steps.max(), f"{run.seconds:.2f}")


if __name__ == "__main__":
    main()
