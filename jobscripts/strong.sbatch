#!/usr/bin/env bash
# Strong scaling: one case on 1, 2, 4, ... ranks, up to the whole allocation.
# Usage: strong CASE DIRECTORY [options of benchmarks/scaling.py]
#SBATCH --job-name=hdwgf-strong
#SBATCH --nodes=1
#SBATCH --time=2:00:00
#SBATCH --output=%x-%j.log
# shellcheck source=jobscripts/common.sh
source "${HDWGF_JOBSCRIPTS:=$SLURM_SUBMIT_DIR/jobscripts}/common.sh"

scaling strong "$@"
