#!/usr/bin/env bash
# One hybrid MPI + OpenMP solve. If it stops with a checkpoint, submit it again as it was.
# Usage: solve CASE RESULT [options of hdwgf solve]
#SBATCH --job-name=hdwgf-solve
#SBATCH --nodes=1
#SBATCH --time=1:00:00
#SBATCH --output=%x-%j.log
# shellcheck source=jobscripts/common.sh
source "${HDWGF_JOBSCRIPTS:=$SLURM_SUBMIT_DIR/jobscripts}/common.sh"

solve "$@"
