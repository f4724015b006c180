"""Chooses the panels that suit a result, and lays them out: a row for each receiver set."""
import sys
from argparse import Namespace
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable

import numpy as np
from matplotlib.figure import Figure

from . import curves, maps
from .quantity import Quantity
from .result import BadInput, Receivers, Result

PANEL_WIDTH = 6.4  # inches
MOST_SETS = 4


@dataclass
class Panel:
    title: str
    draw: Callable[[Any], str | None]  # may give more words for the title
    projection: str | None = None
    height: float = 3.4
    every_frequency: bool = False


def height_for(width: float, height: float) -> float:
    return float(np.clip(4.9 * height / (width or height or 1), 1.2, 5.5)) + 1


def natural_kind(result: Result, receivers: Receivers, options: Namespace) -> str:
    if len(receivers.spanned) > 1:
        return "slice"
    if receivers.is_line:
        return "profile" if receivers.follows_ground and result.free_ground else "line"
    return "response" if len(result.omega) > 1 and options.frequency is None else "points"


def receiver_panel(kind: str, quantity: Quantity, receivers: Receivers, options: Namespace, down: bool) -> Panel:
    name = receivers.name + (" (no point is in the solid)" if receivers.inside.all() else "")
    given = {"quantity": quantity, "receivers": receivers}
    if kind == "slice":
        if len(receivers.spanned) < 2:
            raise BadInput(f"{receivers.name} is not a grid with two or three axes, so it has no slice")
        sides = np.ptp(receivers.points, axis=0)[maps.slice_of(receivers, options.slice)[1]]
        return Panel(name, partial(maps.draw_slice, choice=options.slice, limit=options.limit, depth_down=down,
                                   **given), height=height_for(*sides))
    if kind == "points":
        return Panel(name, partial(maps.draw_points, limit=options.limit, depth_down=down, **given),
                     None if maps.plane_of(receivers) else "3d", 4.4)
    if kind == "profile":
        return Panel(name, partial(curves.draw_profile, depth_down=down, **given))
    if kind == "response":
        return Panel(name, partial(curves.draw_response, points=options.point, **given), every_frequency=True)
    return Panel(name, partial(curves.draw_line, **given))


def chosen_sets(result: Result, options: Namespace) -> list[Receivers]:
    """Those that were named, or else the first few that suit the kind, grids before lines before points."""
    sets = result.receivers(options.receivers)
    if options.receivers:
        return sets
    suited = [one for one in sets if {"slice": len(one.spanned) > 1, "line": one.is_line,
                                      "profile": one.is_line and one.follows_ground}.get(options.kind, True)]
    if options.kind != "auto" and not suited:
        hint = "; name some with --receivers" if sets else ""
        raise BadInput(f"{result.path} has no receivers that suit --kind {options.kind}{hint}")
    suited.sort(key=lambda one: (len(one.spanned) < 2, not one.is_line))
    if len(suited) > MOST_SETS:
        print(f"hdwgf-plot: drawing {MOST_SETS} of {len(suited)} receiver sets; choose with --receivers",
              file=sys.stderr)
    return suited[:MOST_SETS]


def choose_panels(result: Result, options: Namespace) -> list[list[Panel]]:
    frequency, source, down = options.frequency or 0, options.source or 0, result.free_ground != options.flip
    views = [Quantity(result, frequency, source, options.wave, options.field or "u", part, options.component)
             for part in ([options.part] if options.part else ["abs", "real"])]
    rows = []
    for receivers in [] if options.kind in ("surface", "far-field") else chosen_sets(result, options):
        kind = natural_kind(result, receivers, options) if options.kind == "auto" else options.kind
        own = views[:1] if kind in ("profile", "response") else views
        rows.append([receiver_panel(kind, view, receivers, options, down) for view in own])
    if options.kind == "surface" or (options.kind == "auto" and not rows):
        field = options.field or ("u" if result.free_ground else "traction")
        rows.append([Panel("surface", partial(maps.draw_surface, quantity=replace(view, field=field),
                                              limit=options.limit, depth_down=down),
                           "3d" if result.dimension == 3 else None, 4.6 if result.dimension == 3 else 3.4)
                     for view in views])
    if options.kind == "far-field" and "far_field" not in result.file:
        raise BadInput(f"{result.path} has no far field; ask for one with `far_field` in the case")
    if "far_field" in result.file and (options.kind == "far-field" or options.kind == "auto" and not options.receivers):
        rows.append([Panel(f"far field, {wave.upper()}",
                           partial(curves.draw_far_field, result=result, wave=wave, frequency=frequency, source=source,
                                   depth_down=down), "polar", 4.4) for wave in "ps"])
    return rows


def heading(result: Result, options: Namespace, panels: list[Panel]) -> str:
    frequency, source = options.frequency or 0, options.source or 0
    sweeps = [panel.every_frequency for panel in panels]
    words = [result.path.name, *([] if all(sweeps) else [f"ω = {result.omega[frequency]:.5g}"]), f"source {source}"]
    converged = result.file["solver/converged"][slice(None) if any(sweeps) else frequency, source]
    return ", ".join(words) + ("" if np.all(converged) else ": NOT CONVERGED")


def draw_page(result: Result, options: Namespace) -> Any:
    rows = choose_panels(result, options)
    heights, columns = [max(panel.height for panel in row) for row in rows], max(map(len, rows))
    figure = Figure(figsize=(PANEL_WIDTH * columns, sum(heights) + 0.3), constrained_layout=True)
    grid = figure.add_gridspec(len(rows), columns, height_ratios=heights)
    for index, row in enumerate(rows):
        for column, panel in enumerate(row):
            axes = figure.add_subplot(grid[index, column if len(row) > 1 else slice(None)], projection=panel.projection)
            axes.set_title((panel.title + (panel.draw(axes) or "")).replace("$", r"\$"), fontsize="medium")
    figure.suptitle(heading(result, options, sum(rows, [])).replace("$", r"\$"))
    return figure
