#!/usr/bin/python3
"""Compares the published equation (hd), Bruno and Yin's (traction) and the default (hd-combined).

First on the kite with the paper's window at A = 16 shear wavelengths, as in the paper's figure 2; then with the window
left to the tolerance, on the kite and on a disc at one of its interior resonances. The error is the paper's, against
tests/cases. Error and steps are those of the worst source; the time is from start to exit. There is no
preconditioner, so the steps are the equation's own.
"""
import os

from runs import CASES, SHEAR_WAVELENGTH, Settings, Table, make_parser, measure, scientific

PAPER_WINDOW = {"shape": "bump", "flat": 0.7, "half_width": 16 * SHEAR_WAVELENGTH}
STUDIES: list[tuple[str, str, Settings]] = [
    ("kite, paper's window", "kite", {"tolerance": 1e-7, "window": PAPER_WINDOW}),
    ("kite, 1e-6", "kite", {"tolerance": 1e-6}),
    ("resonant disc, 1e-6", "disc-resonant", {"tolerance": 1e-6}),
]


def main() -> None:
    options = make_parser(__doc__).parse_args()
    os.environ["PETSC_OPTIONS"] = "-pc_type none"
    table = Table("The three formulations",
                  [f"{'Case':20}", "Formulation", "Unknowns", "Error", "Steps", "Seconds", "Converged", "Warned"])
    for title, case, settings in STUDIES:
        for formulation in ("hd", "traction", "hd-combined"):
            method = {"formulation": formulation, "refine": "window" not in settings}
            run = measure(options, CASES / f"{case}.yaml", settings | {"method": method})
            table.add(title, formulation, run.unknowns, scientific(run.errors.max()), run.steps.max(),
                      f"{run.seconds:.2f}", *("yes" if flag else "no" for flag in (run.converged, run.warnings)))


if __name__ == "__main__":
    main()
