"""CMake refuses a stack that cannot work. The faulty libraries are stand-ins, made here."""
import subprocess

import pytest

import support

COMPLEX = "#define PETSC_USE_COMPLEX 1\n#define PETSC_USE_REAL_DOUBLE 1\n"


def shared_library(directory, name, *needs):
    directory.mkdir(parents=True, exist_ok=True)
    subprocess.run(["cc", "-shared", "-x", "c", "-", "-x", "none", "-o", directory / name, f"-Wl,-soname,{name}",
                    "-Wl,--no-as-needed", *needs, f"-Wl,-rpath,{directory}"], input=b"int unused;", check=True)
    return directory / name


def stand_in(prefix, package, library, headers, on_another_mpi=False):
    needs = [shared_library(prefix / "lib", "libmpi.so.99")] if on_another_mpi else []
    shared_library(prefix / "lib", f"lib{library}.so", *needs)
    files = {f"include/{name}": text for name, text in headers.items()}
    files[f"lib/pkgconfig/{package}.pc"] = (f"prefix={prefix}\nName: {package}\nDescription: none\nVersion: 3.20\n"
                                            f"Cflags: -I{prefix}/include\nLibs: -L{prefix}/lib -l{library}\n")
    for name, text in files.items():
        (prefix / name).parent.mkdir(exist_ok=True)
        (prefix / name).write_text(text)
    return prefix


def refusal(tmp_path, **settings):
    """What CMake says, given this build's own stack with `settings` changed."""
    own = {name: support.cmake_setting(name) for name in ("PETSC_DIR", "PETSC_ARCH", "MPI_C_COMPILER")}
    done = support.run("-S", support.ROOT, "-B", tmp_path / "build", "-G", support.cmake_setting("CMAKE_GENERATOR"),
                       *(f"-D{name}={value}" for name, value in (own | settings).items()), program="cmake", status=1)
    return " ".join(done.stderr.split())


@pytest.mark.parametrize("header, on_another_mpi, cause", [
    ("#define PETSC_USE_REAL_DOUBLE 1\n", False, "is real-valued"),
    ("#define PETSC_USE_COMPLEX 1\n", False, "not in double precision"),
    (COMPLEX, True, "different MPIs: PETSc uses libmpi.so.99"),
    (COMPLEX, False, "does not compile and link with"),
], ids=["real", "single", "another MPI", "another mpi.h"])
def test_unfit_petsc(tmp_path, header, on_another_mpi, cause):
    headers = {"petscconf.h": header, "petscsys.h": '#error "PETSc was configured with another mpi.h"\n'}
    petsc = stand_in(tmp_path / "petsc", "PETSc", "petsc", headers, on_another_mpi)
    assert cause in refusal(tmp_path, PETSC_DIR=petsc, PETSC_ARCH="")


def test_petsc_dir_without_petsc(tmp_path):
    assert "name no PETSc" in refusal(tmp_path, PETSC_DIR=tmp_path)


@pytest.mark.parametrize("parallel, cause", [(False, "is serial"), (True, "different MPIs: HDF5 uses libmpi.so.99")])
def test_unfit_hdf5(tmp_path, parallel, cause):
    header = '#define H5_VERSION "1.12.0"\n' + parallel * "#define H5_HAVE_PARALLEL 1\n"
    hdf5 = stand_in(tmp_path / "hdf5", "hdf5", "hdf5", {"hdf5.h": "", "H5pubconf.h": header}, on_another_mpi=parallel)
    assert cause in refusal(tmp_path, HDF5_ROOT=hdf5)
