#!/usr/bin/python3
"""Solves tests/cases/sphere.yaml on spheres that Gmsh meshes and saves, and measures them against its exact values.

Triangles and quadrilaterals are each saved in all four formats, with a random half of the elements flipped. It needs
Gmsh's Python module. The environment variable HDWGF names the program; the default is build/hdwgf.
"""
import argparse
import importlib
import itertools
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from runs import ROOT, Table, scientific

sys.path.insert(0, str(ROOT / "tests"))
support = importlib.import_module("support")
gmsh = importlib.import_module("gmsh")

TOLERANCE = 1e-4
RADIUS, CENTER = 0.52, [0, 0, 1]  # as in the case


def mesh_unit_sphere(is_quadrilateral: bool, order: int, size: float) -> None:
    gmsh.clear()
    gmsh.model.occ.addSphere(0, 0, 0, 1)
    gmsh.model.occ.synchronize()
    options = {"MeshSizeMin": size, "MeshSizeMax": size, "RecombineAll": is_quadrilateral, "ElementOrder": order}
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(2)


def flip_half(seed: int) -> int:
    """Rebuilds the model from its elements, a random half with their two parameters exchanged. Gives their number."""
    nodes, coordinates, _ = gmsh.model.mesh.getNodes()
    (kind,), (tags,), (corners,) = gmsh.model.mesh.getElements(2)
    places = np.reshape(gmsh.model.mesh.getElementProperties(kind)[4], (-1, 2))
    mirrored = [int(np.abs(places - place[::-1]).sum(axis=1).argmin()) for place in places]
    elements = np.reshape(corners, (len(tags), -1)).copy()
    chosen = np.random.default_rng(seed).permutation(len(tags))[:len(tags) // 2]
    elements[chosen] = elements[chosen][:, mirrored]
    gmsh.clear()
    surface = gmsh.model.addDiscreteEntity(2)
    gmsh.model.mesh.addNodes(2, surface, nodes, coordinates)
    gmsh.model.mesh.addElementsByType(surface, kind, tags, elements.ravel())
    return len(tags)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--order", type=int, default=6, help="of the elements (default 6)")
    parser.add_argument("--size", type=float, default=0.6, help="of an element, in radii (default 0.6)")
    options = parser.parse_args()
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    table = Table(f"Gmsh {gmsh.option.getString('General.Version')}, order {options.order}",
                  ["Elements          ", "Format    ", "Unknowns", "Error", "Warnings", "Seconds"])
    passed = True
    for seed, (is_quadrilateral, version, binary) in enumerate(itertools.product([True, False], [2.2, 4.1], [0, 1])):
        mesh_unit_sphere(is_quadrilateral, options.order, options.size)
        count = flip_half(seed)
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        with tempfile.TemporaryDirectory() as scratch:
            mesh = str(Path(scratch) / "sphere.msh")
            gmsh.write(mesh)
            obstacle = dict(shape="mesh", file=mesh, scale=RADIUS, translate=CENTER)
            start = time.perf_counter()
            result = support.solve("sphere", Path(scratch) / "result.h5",
                                   {"obstacles": [obstacle], "tolerance": TOLERANCE}, threads=None)
            seconds, error = time.perf_counter() - start, result.error("sphere")
            table.add(f"{count} {'quadrilaterals' if is_quadrilateral else 'triangles'}",
                      f"{version} {'binary' if binary else 'ASCII'}", result["solver/unknowns"][0], scientific(error),
                      len(result["warnings"]), f"{seconds:.0f}")
        passed &= error <= TOLERANCE
    gmsh.finalize()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
