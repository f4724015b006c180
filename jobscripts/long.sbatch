#!/usr/bin/env bash
# A solve that outlasts the time limit: it stops with a checkpoint and requeues itself, at most 20 times.
# Usage: long CASE RESULT [options of hdwgf solve]
#SBATCH --job-name=hdwgf-long
#SBATCH --nodes=1
#SBATCH --time=12:00:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=USR1@120
# shellcheck source=jobscripts/common.sh
source "${HDWGF_JOBSCRIPTS:=$SLURM_SUBMIT_DIR/jobscripts}/common.sh"

status=0
solve "$@" || status=$?
if ((status == 4 && ${SLURM_RESTART_COUNT:-0} < ${HDWGF_MAX_REQUEUES:-20})) && [ -z "${terminated:-}" ]; then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
