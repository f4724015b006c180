"""Graphs: receiver lines, amplification profiles, frequency responses and far fields."""
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from .quantity import Quantity
from .result import Array, BadInput, Receivers, Result

MOST_CURVES = 6


def abscissa(receivers: Receivers) -> tuple[Array, str]:
    """The coordinate that changes along a line, the distance along a slanting one, or else the point's number."""
    points = receivers.points[:, :-1 if receivers.follows_ground else None]
    changing = np.flatnonzero(np.ptp(points, axis=0))
    if not receivers.is_line:
        return np.arange(len(points)), "point"
    if len(changing) == 1:
        return points[:, changing[0]], "xyz"[changing[0]]
    return np.linalg.norm(points - points[0], axis=1), f"distance from {position(receivers.points[0])}"


def position(point: Array) -> str:
    return "(" + ", ".join(f"{coordinate:.4g}" for coordinate in point) + ")"


def finish(axes: Any, xlabel: str, ylabel: str, from_zero: bool) -> None:
    axes.set(xlabel=xlabel, ylabel=ylabel)
    if from_zero:
        axes.set_ylim(0, 1.03 * axes.get_ylim()[1])
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def add_curves(axes: Any, quantity: Quantity, receivers: Receivers, values: Array) -> str:
    """Shades the stretches that have no solid, and gives the label of the abscissa."""
    x, xlabel = abscissa(receivers)
    for curve in quantity.curves(values):
        whole = {"color": "black", "linewidth": 2} if curve.names(values) and not curve.component else {}
        axes.plot(x, curve.of(values), marker="." if len(x) < 40 else None, label=curve.label, **whole)
    for first, end in np.flatnonzero(np.diff(receivers.inside, prepend=False, append=False)).reshape(-1, 2):
        axes.axvspan(x[max(first - 1, 0)], x[min(end, len(x) - 1)], color="0.85")
    axes.margins(x=0.01)
    return xlabel


def draw_line(axes: Any, quantity: Quantity, receivers: Receivers) -> None:
    xlabel = add_curves(axes, quantity, receivers, quantity.at(receivers))
    finish(axes, xlabel, f"{quantity.wave} field", quantity.part == "abs")


def amplification(quantity: Quantity, receivers: Receivers) -> tuple[Array, str]:
    """The field over the incident field's largest length there; the field itself where there is no incident one."""
    incident = np.linalg.norm(receivers.values("incident", quantity.field, quantity.frequency, quantity.source), axis=1)
    scale = incident[np.isfinite(incident)].max(initial=0)
    return quantity.at(receivers) / (scale or 1), "amplification" if scale else f"{quantity.wave} field"


def draw_profile(axes: Any, quantity: Quantity, receivers: Receivers, depth_down: bool) -> None:
    values, ylabel = amplification(quantity, receivers)
    finish(axes, add_curves(axes, quantity, receivers, values), ylabel, quantity.part == "abs")
    heights = receivers.points[:, -1]
    if not receivers.follows_ground or np.ptp(heights) == 0:
        return
    low, high = axes.get_ylim()
    axes.set_ylim(low - 0.25 * (high - low), high)
    axes.set_yticks([tick for tick in axes.get_yticks() if low <= tick <= high])
    relief = 0.03 + 0.14 * (heights.max() - heights if depth_down else heights - heights.min()) / np.ptp(heights)
    axes.fill_between(abscissa(receivers)[0], relief, 0 if depth_down else 0.19, color="tan", linewidth=0,
                      transform=axes.get_xaxis_transform())


def draw_response(axes: Any, quantity: Quantity, receivers: Receivers, points: list[int] | None) -> None:
    omega, solid = quantity.result.omega, np.flatnonzero(~receivers.inside)
    if len(omega) < 2:
        raise BadInput(f"a frequency response needs a sweep, and {quantity.result.path} has one frequency")
    for point in points or []:
        if not 0 <= point < len(receivers.points):
            raise BadInput(f"--point {point}: {receivers.name} has points 0 to {len(receivers.points) - 1}")
    if not points:
        spread = np.linspace(0, len(solid) - 1, min(len(solid), MOST_CURVES)).round().astype(int)
        points = solid[spread].tolist() or [0]
    order = np.argsort(omega)
    values = np.array([receivers.values(quantity.wave, quantity.field, slice(None), quantity.source, point)[order]
                       for point in points])
    quantity = quantity.settled(values)
    for point, shown in zip(points, quantity.of(values)):
        axes.plot(omega[order], shown, marker="." if len(omega) < 40 else None, label=position(receivers.points[point]))
    finish(axes, r"$\omega$", f"{quantity.wave} {quantity.label}", quantity.part == "abs")
    cycles = axes.secondary_xaxis("top", functions=(lambda omega: omega / (2 * np.pi), lambda f: 2 * np.pi * f))
    cycles.set_xlabel(r"frequency $\omega / 2\pi$")


def far_field_plane(directions: Array) -> Array | None:
    """The horizontal unit vector of a vertical plane that holds every direction, if one does."""
    level = directions[:, :-1]
    widest = level[np.argmax(np.linalg.norm(level, axis=1))]
    heading = widest / np.linalg.norm(widest) if widest.any() else np.eye(len(widest))[0]
    heading = heading * np.sign(heading[np.argmax(np.abs(heading))])
    return heading if np.allclose(np.outer(level @ heading, heading), level, atol=1e-9) else None


def draw_far_field(axes: Any, result: Result, wave: str, frequency: int, source: int, depth_down: bool) -> None:
    """The length of the P or S pattern, on polar axes: against the angle from the vertical, or over the hemisphere."""
    directions = result.file["far_field/directions"][()]
    size = np.linalg.norm(result.file[f"far_field/{wave}"][frequency, source], axis=1)
    heading = far_field_plane(directions)
    if heading is None:
        polar = np.degrees(np.arccos(np.clip(directions[:, 2], -1, 1)))
        dots = axes.scatter(np.arctan2(directions[:, 1], directions[:, 0]), polar, c=size, vmin=0,
                            s=np.clip(30_000 / len(size), 2, 80))
        axes.set(rlim=(0, 90), rticks=[30, 60, 90], yticklabels=["30°", "60°", ""])
        axes.figure.colorbar(dots, cax=axes.inset_axes([1.15, 0.1, 0.04, 0.8]), label=f"$|{wave}|$")
        return
    angle = np.arctan2(directions[:, :-1] @ heading, directions[:, -1])
    order = np.argsort(angle)
    axes.plot(angle[order], size[order], marker="." if len(size) < 40 else None, color="C0" if wave == "p" else "C3")
    axes.set_theta_zero_location("S" if depth_down else "N")
    axes.set_theta_direction(1 if depth_down else -1)
    axes.set(thetamin=-90, thetamax=90, rmin=0)
    axes.set_rticks(MaxNLocator(4).tick_values(0, size.max() or 1)[1:])
