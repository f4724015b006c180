#!/usr/bin/env bash
# Weak scaling: the frequency rises with the ranks, so that each core keeps its number of unknowns.
# Usage: weak CASE DIRECTORY [options of benchmarks/scaling.py]
#SBATCH --job-name=hdwgf-weak
#SBATCH --nodes=1
#SBATCH --time=2:00:00
#SBATCH --output=%x-%j.log
# shellcheck source=jobscripts/common.sh
source "${HDWGF_JOBSCRIPTS:=$SLURM_SUBMIT_DIR/jobscripts}/common.sh"

scaling weak "$@"
