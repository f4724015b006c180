"""Small cases for the numerical tests, in a material whose shear wavelength is 1, and the check that they share."""
import numpy as np

import support

LAMBDA, MU, DENSITY, OMEGA = 3.0, 2.0, 2.0, 2 * np.pi


def scene(dimension, ground, sources, points, tolerance, obstacles=(), features=(), **more):
    return dict(dimension=dimension, material={"lambda": LAMBDA, "mu": MU, "density": DENSITY}, omega=OMEGA,
                tolerance=tolerance, ground=dict(boundary=ground, features=list(features)), obstacles=list(obstacles),
                sources=list(sources), receivers=probe(points), **more)


def probe(points):
    return dict(probe=dict(points=np.array(points, float).tolist()))


def ball(center, radius, boundary="rigid"):
    return dict(shape="circle" if len(center) == 2 else "sphere", center=list(center), radius=radius, boundary=boundary)


def gaussian(center, height, width):
    return dict(shape="gaussian", center=list(center), height=height, width=width)


def force(position, vector):
    return dict(force=dict(position=np.array(position, float).tolist(), vector=np.array(vector, float).tolist()))


def plane_scene(kind, tolerance=1e-7):
    """A 2D scene with relief and two bodies that are all "rigid", all "free", or "mixed" on either ground."""
    ground, first, second = {"rigid": ["rigid"] * 3, "free": ["free"] * 3, "mixed": ["free", "rigid", "free"],
                             "mixed-rigid": ["rigid", "free", "rigid"]}[kind]
    ellipse = dict(shape="ellipse", center=[1.1, 0.7], semi_axes=[0.4, 0.2], rotate=0.5, boundary=second)
    return scene(2, ground, [dict(p=dict(theta=0.5), s=dict(theta=-1.1)), force([0.4, 1.5], [0.6, -0.8])],
                 [[-1, 1.5], [0.2, 1.8], [0.55, 0.3], [1.6, 0.01], [-0.6, 0.5]], tolerance,
                 [ball([0, 0.8], 0.4, first), ellipse], [gaussian([-1.2], 0.2, 0.3)])


def field_error(result, reference, fields=(("u",), ("phi_p", "phi_s"))):
    """Between two runs, in the measure of `tolerance`."""
    return float(np.max([support.relative_error(*(np.concatenate([run.total(field) for field in group], axis=-1)
                                                  for run in (result, reference))) for group in fields]))


def assert_below(bound, **measured):
    """Also prints the figures: `pytest -rP` shows them, and docs/validation.md quotes them."""
    print(", ".join(f"{name} {value:.3g}" for name, value in measured.items()), f"(at most {bound:g})")
    assert all(value <= bound for value in measured.values()), f"{measured} exceeds {bound:g}"


def assert_quiet(result):
    assert len(result["warnings"]) == 0, result["warnings"]
