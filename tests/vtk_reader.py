"""Reads files with VTK's own readers.

Debian's VTK packages depend on Open MPI, which would take over mpiexec. The XML readers do not use it, so the packages
are unpacked into the cache, not installed, and this file runs itself as a child process that can find them.
"""
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

PACKAGES = ["python3-vtk9", "libvtk9.1", "libdouble-conversion3", "libtbb12"]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hdwgf" / "vtk"


def unpack():
    if CACHE.exists():
        return
    CACHE.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE.parent) as scratch:
        subprocess.run(["apt-get", "-q", "download", *PACKAGES], cwd=scratch, check=True)
        for package in Path(scratch).glob("*.deb"):
            subprocess.run(["dpkg-deb", "-x", package, f"{scratch}/tree"], check=True)
        Path(scratch, "tree").rename(CACHE)


def read(paths):
    """For each file's name: its point arrays, "points", and the length, area or volume of each cell as "sizes"."""
    libraries = ":".join(map(str, CACHE.glob("usr/lib/*-linux-*")))
    done = subprocess.run([sys.executable, "-B", __file__, *paths], capture_output=True, env=os.environ | {
        "LD_LIBRARY_PATH": libraries, "PYTHONPATH": str(CACHE / "usr/lib/python3/dist-packages")})
    assert done.returncode == 0 and not done.stderr, done.stderr.decode()
    return pickle.loads(done.stdout)


def read_here(path):
    import numpy as np
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader

    def arrays(data):
        return {data.GetArrayName(i): np.array(memoryview(data.GetArray(i))) for i in range(data.GetNumberOfArrays())}

    reader = vtkXMLImageDataReader() if path.endswith(".vti") else vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    measured = vtkCellSizeFilter()
    measured.SetInputConnection(reader.GetOutputPort())
    measured.Update()
    grid = measured.GetOutput()
    return arrays(grid.GetPointData()) | {
        "points": np.array([grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())]),
        "sizes": sum(arrays(grid.GetCellData()).values())}


if __name__ == "__main__":
    pickle.dump({Path(path).name: read_here(path) for path in sys.argv[1:]}, sys.stdout.buffer)
