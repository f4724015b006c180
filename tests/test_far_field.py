"""Far-field patterns against the near field, and the balance of energy."""
import numpy as np
import pytest

import elastic
import support
from elastic import KP, KS
from scenes import OMEGA, assert_below, ball, force, gaussian, scene

KITE = dict(shape="kite", center=[0.2, 0.9], scale=0.3, rotate=0.4)


@pytest.mark.parametrize("ground", ["rigid", "free"])
def test_the_near_field_tends_to_the_far_field(solve, ground):
    """The potentials part P from S. Within the critical angle there is no head wave, so each is a series in 1 / r."""
    angles, distances = np.array([-0.25, 0, 0.2]), np.array([24, 32, 48, 64, 96])
    directions = np.stack([np.sin(angles), np.cos(angles)], axis=-1)
    points = (distances[:, None, None] * directions).reshape(-1, 2)
    sources = [dict(p=dict(theta=0.6)), force([-0.5, 0.4], [0.6, 0.8])]
    result = solve(scene(2, ground, sources, points, 1e-7, [ball([0.1, 0.5], 0.25, ground)],
                         [gaussian([0.6], -0.1, 0.25)], far_field=dict(directions=directions.tolist())))
    near = np.concatenate([result.total("phi_p")[0], result.total("phi_s")[0]], axis=-1)
    near[0] -= sum(np.exp(1j * elastic.dot(k, points)) * 1j * np.array([-k @ a / KP ** 2, np.cross(k, a) / KS ** 2])
                   for k, a in elastic.flat_solution(2, ground, "p", 0.6))
    spreading = np.exp(1j * np.outer(distances, [KP, KS])) / np.sqrt(distances)[:, None]
    patterns = near.reshape(2, len(distances), -1, 2) / spreading[:, None]
    limit = np.einsum("r,srdc->sdc", np.linalg.inv(np.vander(1 / distances))[-1], patterns)
    far = np.stack([-1j / KP * np.sum(directions * result["far_field/p"][0], axis=-1),
                    1j / KS * np.cross(directions, result["far_field/s"][0])], axis=-1)
    assert_below(1e-5, error=support.relative_error(limit, far))


def hemisphere_rule(dimension):
    """Directions and weights. The S pattern has a square-root branch point at the critical angle, which a cosine
    substitution on either side removes."""
    t, dt = elastic.gauss_panels([0, np.pi], 96 if dimension == 2 else 24)
    critical = np.arcsin(KP / KS)
    spans = [(0, critical), (critical, np.pi / 2)]
    theta = np.concatenate([a + (b - a) * (1 - np.cos(t)) / 2 for a, b in spans])
    weights = np.concatenate([(b - a) * np.sin(t) / 2 * dt for a, b in spans])
    headings, share = heading_rule(dimension)
    directions = np.sin(theta)[:, None, None] * headings + np.cos(theta)[:, None, None] * np.eye(dimension)[-1]
    return directions.reshape(-1, dimension), np.repeat(weights * np.sin(theta) ** (dimension - 2) * share,
                                                        len(headings))


def heading_rule(dimension):
    if dimension == 2:
        return np.array([[1, 0], [-1, 0]]), 1
    phi = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    return np.stack([np.cos(phi), np.sin(phi), 0 * phi], axis=-1), 2 * np.pi / len(phi)


def rayleigh_amplitudes(result, headings):
    """Of the scattered waves, by reciprocity on the bodies with the wave that runs the other way."""
    on = result["surface/0/body"] > 0
    points, weights, normals = (result[f"surface/0/{name}"][on] for name in ("points", "weights", "normals"))
    surface = weights, normals, result["surface/0/u"][0, on], result["surface/0/traction"][0, on]
    return np.array([elastic.betti(surface, elastic.wave_field(elastic.rayleigh_wave(-heading), points))
                     for heading in headings]) * 1j * OMEGA / (4 * elastic.rayleigh_power())


def body_wave_power(result, weights):
    return sum(elastic.INERTIA * OMEGA / (2 * k) * np.sum(weights @ abs(result[name][0, 0, :len(weights)]) ** 2)
               for name, k in (("far_field/p", KP), ("far_field/s", KS)))


def surface_wave_power(result, dimension):
    headings, share = heading_rule(dimension)
    spreading = (elastic.KR / (2 * np.pi)) ** (dimension - 2)
    return elastic.rayleigh_power() * spreading * share * np.sum(abs(rayleigh_amplitudes(result, headings)) ** 2)


def power_taken(result, reflections, first):
    """The optical theorem: what the pattern, in directions `first` onwards, takes from the reflected waves."""
    total = 0
    for n, (k, a) in enumerate(reflections):
        number = np.linalg.norm(k)
        pattern = result["far_field/p" if np.isclose(number, KP) else "far_field/s"][0, 0, first + n]
        outgoing = (2 * np.pi / (1j * number)) ** ((len(k) - 1) / 2) * a
        total -= elastic.INERTIA * OMEGA / number * np.vdot(pattern, outgoing)
    return total.real


@pytest.mark.parametrize("ground, kind, theta, obstacles, features, tolerance", [
    pytest.param("rigid", "p", 0.7, [KITE], [], 1e-8, id="2d-rigid"),
    pytest.param("rigid", "s", 1.0, [ball([0, 1], 0.4, "free")], [gaussian([1], -0.3, 0.3)], 1e-8, id="2d-relief"),
    pytest.param("free", "p", 0.7, [ball([0, 0.5], 0.3, "free")], [], 1e-8, id="2d-free"),
    pytest.param("free", "s", 1.0, [KITE, ball([1.2, 0.4], 0.2, "free")], [], 1e-8, id="2d-mixed"),
    pytest.param("rigid", "s", 0.4, [ball([0, 0, 0.6], 0.3)], [], 1e-4, id="3d-rigid"),
    pytest.param("free", "p", 0.7, [ball([0, 0, 0.5], 0.25, "free")], [], 1e-3, id="3d-free")])
def test_energy_is_conserved(solve, ground, kind, theta, obstacles, features, tolerance):
    """The scattered power is quadratic in a field that is weaker than the total, hence ten times the tolerance."""
    dimension = len(obstacles[0]["center"])
    directions, weights = hemisphere_rule(dimension)
    reflections = [(k.real, a) for k, a in elastic.flat_solution(dimension, ground, kind, theta)[1:] if k[-1].imag == 0]
    far_field = dict(directions=directions.tolist() + [k.tolist() for k, _ in reflections])
    result = solve(scene(dimension, ground, [{kind: dict(theta=theta)}], [[0.8] + [0] * (dimension - 2) + [1.5]],
                         tolerance, obstacles, features, far_field=far_field))
    taken = power_taken(result, reflections, len(weights))
    surface_share = surface_wave_power(result, dimension) / taken if ground == "free" else 0
    print(f"Rayleigh waves carry {surface_share:.2f}")
    assert ground == "rigid" or surface_share > 0.02
    assert_below(10 * tolerance, imbalance=abs(body_wave_power(result, weights) / taken + surface_share - 1))


def test_an_incident_rayleigh_wave_keeps_its_energy(solve):
    directions, weights = hemisphere_rule(2)
    result = solve(scene(2, "free", [dict(rayleigh={})], [[1, 0]], 1e-8, [ball([0, 0.5], 0.3, "free")],
                         far_field=dict(directions=directions.tolist())))
    forward, backward = rayleigh_amplitudes(result, heading_rule(2)[0])
    shares = abs(1 + forward) ** 2, abs(backward) ** 2, body_wave_power(result, weights) / elastic.rayleigh_power()
    print("transmitted, reflected, radiated:", *(f"{share:.3f}" for share in shares))
    assert min(shares) > 0.01
    assert_below(1e-7, imbalance=abs(sum(shares) - 1))
