"""A small sweep, for the tests that interrupt a run."""
import contextlib
import os

import support

CASE = {"dimension": 2, "material": {"lambda": 2, "mu": 1, "density": 1}, "omega": [3, 4, 5], "tolerance": 1e-4,
        "ground": {"boundary": "rigid"}, "obstacles": [{"shape": "circle", "center": [0, 1], "radius": 0.5}],
        "sources": [{"p": {"theta": 0}}, {"s": {"theta": 0.4}}, {"p": {"theta": -1}}],
        "receivers": {"probe": {"points": [[-1, 2], [0, 2], [1, 0.5]]}}, "method": {"operator": "direct"}}


def assert_same_answer(path, reference, frequencies=slice(None)):
    """A resumed GMRES takes other steps, so the two agree as two solves to the tolerance do."""
    result = support.Result(path)
    assert result["solver/converged"].all()
    assert support.relative_error(result.total(), reference.total()[frequencies]) < CASE["tolerance"]
    assert not list(path.parent.glob(path.name + ".*"))


class Gate:
    """Holds the program in PETSc's start-up, where it already takes signals, by an options file that is a pipe."""

    def __init__(self, directory):
        self.path = directory / "gate"
        self.options = ["-options_file", str(self.path)]
        os.mkfifo(self.path)

    def reached(self):
        with contextlib.suppress(OSError):
            self.descriptor = os.open(self.path, os.O_WRONLY | os.O_NONBLOCK)
            return True

    def open(self):
        """For this run and all later ones."""
        self.path.unlink()
        self.path.touch()
        os.close(self.descriptor)
