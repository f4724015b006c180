# shellcheck shell=bash disable=SC2034
# Your cluster's settings. Edit this file, or copy it and name the copy in HDWGF_SITE.

HDWGF=${HDWGF:-$HDWGF_JOBSCRIPTS/../build/hdwgf}
PYTHON=/usr/bin/python3 # with h5py and matplotlib, for the scaling jobs

# For every job, for example (--account=waves --partition=compute --exclusive).
SBATCH_OPTIONS=()

# One rank for each NUMA domain, and its cores as threads, is a good start.
RANKS_PER_NODE=2
THREADS=1

# pmi2 for MPICH and its relatives, pmix for Open MPI; `srun --mpi=list` shows what there is.
SRUN_OPTIONS=(--mpi=pmi2)

load_environment() {
  : # module load gcc mpich petsc-complex hdf5-parallel
}
