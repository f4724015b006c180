"""Pictures in space: slices, scattered points and the surface."""
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .quantity import Quantity
from .result import Array, BadInput, Receivers, Result
from .surface import Surface

NO_SOLID = "0.85"
MOST_POLYGONS = 40_000
SLICE_WIDTH = 350  # in points, roughly


def colours(quantity: Quantity, shown: Array, limit: float | None) -> dict[str, Any]:
    """The scale ignores the top half percent of a large set, since the field of a point force is unbounded."""
    sizes = np.abs(shown[np.isfinite(shown)])
    if limit is None and sizes.size:
        usual = float(np.percentile(sizes, 99.5))
        limit = usual if sizes.size > 1000 and sizes.max() > 1.5 * usual else float(sizes.max())
    top = limit or 1.0
    if quantity.part == "abs":
        return {"cmap": "viridis", "norm": Normalize(0, top)}
    return {"cmap": "RdBu_r", "norm": Normalize(-top, top)}


def add_scale(axes: Any, artist: Any, quantity: Quantity) -> None:
    bar = axes.inset_axes([1.28, 0.15, 0.03, 0.7] if axes.name == "3d" else [1.02, 0, 0.03, 1])
    clipped = np.any(np.abs(artist.get_array().filled(0)) > artist.norm.vmax)
    extend = "neither" if not clipped else "max" if quantity.part == "abs" else "both"
    axes.figure.colorbar(artist, cax=bar, extend=extend, label=f"{quantity.wave} {quantity.label}")


@lru_cache(maxsize=1)
def outline_surface(result: Result, frequency: int) -> Surface:
    return Surface(result, frequency, 3 if result.dimension == 2 else 1)


def add_outline(axes: Any, quantity: Quantity, plane: list[int], points: Array, width: float = 1.6) -> None:
    """The plane is moved by a hair, since a plane of symmetry often runs along the patches' edges."""
    surface = outline_surface(quantity.result, quantity.frequency)
    segments = surface.points[surface.cells] if surface.rank == 1 else None
    if segments is None:
        normal = 3 - sum(plane)
        segments = surface.cut(normal, points[0, normal] + 1e-4 * np.ptp(points, axis=0).max())
    axes.add_collection(LineCollection(segments[..., plane], colors="black", linewidths=width, capstyle="round"),
                        autolim=False)


def label_plane(axes: Any, result: Result, plane: list[int], depth_down: bool) -> None:
    axes.set(xlabel=result.axes[plane[0]], ylabel=result.axes[plane[1]])
    width, height = np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())
    axes.set_aspect("equal" if 0.1 < width / height < 10 else "auto")
    if depth_down and plane[1] == result.dimension - 1:
        axes.set_ylabel(f"depth {result.axes[-1]}")
        axes.invert_yaxis()


def add_contours(axes: Any, points: Array) -> None:
    """The relief under a map of the ground, from points [x, y, axis]."""
    heights = points[..., 2]
    if np.ptp(heights) > 0:
        axes.contour(*np.moveaxis(points, -1, 0), levels=heights.min() + np.ptp(heights) * np.linspace(0.1, 0.9, 5),
                     colors="black", linewidths=0.5, linestyles="solid", alpha=0.6)


def slice_of(receivers: Receivers, choice: tuple[int, float] | None) -> tuple[Array, list[int]]:
    """The indices [first axis, second axis] of a flat grid, or of one layer of a volume, and those two axes."""
    index = np.arange(len(receivers.points)).reshape(receivers.grid)
    if len(receivers.spanned) == 2:
        return index.squeeze(), receivers.spanned
    normal = choice[0] if choice else 1
    levels = np.unique(receivers.points[:, normal])
    level = choice[1] if choice else levels.mean()
    if not levels[0] <= level <= levels[-1]:
        raise BadInput(f"--slice: {receivers.name} spans {'xyz'[normal]} from {levels[0]:g} to {levels[-1]:g}")
    layer = np.moveaxis(index, normal, 0)[np.argmin(np.abs(levels - level))]
    return layer, [axis for axis in range(3) if axis != normal]


def draw_slice(axes: Any, quantity: Quantity, receivers: Receivers, choice: tuple[int, float] | None,
               limit: float | None, depth_down: bool) -> str:
    """Gives the words that place the slice."""
    index, plane = slice_of(receivers, choice)
    points, values = receivers.points[index.ravel()], quantity.at(receivers)[index]
    quantity = quantity.settled(values)
    shown = quantity.of(values)
    low, high = points[0, plane], points[-1, plane]
    half = (high - low) / (np.array(index.shape) - 1) / 2
    smooth = np.isfinite(shown).all() or len(index) > 2 * SLICE_WIDTH  # interpolation widens holes by a cell
    image = axes.imshow(shown.T, origin="lower", extent=np.stack([low - half, high + half], axis=1).ravel(),
                        interpolation="bilinear" if smooth else "nearest", **colours(quantity, shown, limit))
    axes.set_facecolor(NO_SOLID)
    if receivers.follows_ground:
        add_contours(axes, receivers.points[index])
    else:  # wide enough to hide the steps of the holes' edges
        add_outline(axes, quantity, plane, points, float(np.clip(1.4 * SLICE_WIDTH / len(index), 1.6, 3.5)))
    label_plane(axes, quantity.result, plane, depth_down)
    add_scale(axes, image, quantity)
    if receivers.follows_ground:
        return " on the ground"
    return f" at {'xyz'[3 - sum(plane)]} = {points[0, 3 - sum(plane)]:.4g}" if len(receivers.grid) == 3 else ""


def plane_of(receivers: Receivers) -> list[int] | None:
    """The axes of a coordinate plane that holds all the points, if one does."""
    if receivers.points.shape[1] == 2 or receivers.follows_ground:
        return [0, 1]
    flat = [axis for axis in (1, 0, 2) if np.ptp(receivers.points[:, axis]) == 0]
    return [axis for axis in range(3) if axis != flat[0]] if flat else None


def scene_box(surface: Surface, points: Array) -> Array:
    """[low or high, axis]: around the points and the obstacles, down to the ground."""
    held = np.concatenate([points, surface.points[surface.body > 0]])
    box = np.array([held.min(axis=0), held.max(axis=0)])
    box[0, -1] = min(box[0, -1], 0)
    margin = 0.08 * (np.ptp(box, axis=0).max() or np.ptp(surface.points, axis=0).max())
    return np.asarray(box + [[-margin], [margin]])


def frame_space(axes: Any, box: Array, depth_down: bool) -> None:
    sides = np.maximum(box[1] - box[0], 0.15 * np.ptp(box, axis=0).max())
    low, high = box.mean(axis=0) - sides / 2, box.mean(axis=0) + sides / 2
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]), xlabel="x", ylabel="y", zlabel="z")
    axes.set_box_aspect(sides)
    for axis, side in zip((axes.xaxis, axes.yaxis, axes.zaxis), sides):
        axis.set_major_locator(MaxNLocator(max(2, round(5 * side / sides.max()))))
        axis.labelpad = 10
    if depth_down:
        axes.invert_zaxis()


def coarse_surface(result: Result, frequency: int, polygons: int) -> Surface:
    group = result.surface(frequency)
    shown = np.count_nonzero(group["window"][()] > 0.5)
    return Surface(result, frequency, min(2.0, (polygons / max(shown, 1)) ** 0.5))


def draw_points(axes: Any, quantity: Quantity, receivers: Receivers, limit: float | None, depth_down: bool) -> None:
    result, plane, values = quantity.result, plane_of(receivers), quantity.at(receivers)
    quantity = quantity.settled(values)
    shown, points, inside = quantity.of(values), receivers.points[:, plane or slice(None)], receivers.inside
    few = len(points) < 300
    dots = axes.scatter(*points[~inside].T, c=shown[~inside], s=np.clip(20_000 / len(points), 3, 60), zorder=3,
                        edgecolors="0.3", linewidths=0.5 * few, **colours(quantity, shown, limit),
                        **{} if plane else {"depthshade": False})
    axes.scatter(*points[inside].T, marker="x", color="0.5", s=20 if few else 3)
    surface = outline_surface(result, quantity.frequency) if plane else coarse_surface(result, quantity.frequency, 5000)
    box = scene_box(surface, receivers.points)
    if plane:
        if surface.rank == 1 or not receivers.follows_ground:
            add_outline(axes, quantity, plane, receivers.points)
        axes.set(xlim=box[:, plane[0]], ylim=box[:, plane[1]])
        label_plane(axes, result, plane, depth_down)
    else:
        bodies = surface.points[surface.cells[surface.body[surface.cells[:, 0]] > 0]]
        axes.add_collection3d(Poly3DCollection(bodies, facecolors="0.5", linewidths=0, alpha=0.25))
        frame_space(axes, box, depth_down)
    add_scale(axes, dots, quantity)


def draw_surface(axes: Any, quantity: Quantity, limit: float | None, depth_down: bool) -> None:
    """Only where the window is near 1: further out the values are not the solution's."""
    result = quantity.result
    if quantity.field == "phi_s":
        quantity = replace(quantity, field=result.surface_fields()[-1])
    if quantity.field not in result.surface_fields() or quantity.wave != "total":
        raise BadInput(f"the surface has only the total {', '.join(result.surface_fields())}")
    flat = result.dimension == 2
    surface = (outline_surface(result, quantity.frequency) if flat
               else coarse_surface(result, quantity.frequency, MOST_POLYGONS))
    cells = surface.cells[surface.window[surface.cells].mean(axis=1) > 0.9]
    values = surface.field(quantity.field, quantity.source)[cells].mean(axis=1)
    quantity = quantity.settled(values)
    shown, corners = quantity.of(values), surface.points[cells]
    box = scene_box(surface, corners.reshape(-1, result.dimension))
    if flat:
        artist = LineCollection(corners, linewidths=5, capstyle="round", **colours(quantity, shown, limit))
        axes.add_collection(artist)
        axes.set(xlim=box[:, 0], ylim=box[:, 1], facecolor=NO_SOLID)
        label_plane(axes, result, [0, 1], depth_down)
    else:
        artist = Poly3DCollection(corners, linewidths=0, antialiased=False, **colours(quantity, shown, limit))
        axes.add_collection3d(artist)
        frame_space(axes, box, depth_down)
        axes.view_init(elev=-25 if depth_down and surface.body.any() else 25)  # the ground must not hide obstacles
    artist.set_array(shown)
    add_scale(axes, artist, quantity)
