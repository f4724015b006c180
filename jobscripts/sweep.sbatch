#!/usr/bin/env bash
# A frequency sweep as a job array: task i solves for the i-th omega, into DIRECTORY/omega-i.h5.
# Usage: sweep CASE DIRECTORY OMEGA... [options of hdwgf solve]
#SBATCH --job-name=hdwgf-sweep
#SBATCH --nodes=1
#SBATCH --time=1:00:00
#SBATCH --output=%x-%A-%a.log
# shellcheck source=jobscripts/common.sh
source "${HDWGF_JOBSCRIPTS:=$SLURM_SUBMIT_DIR/jobscripts}/common.sh"

case_file=$1 directory=$2 omegas=()
shift 2
while [[ ${1:--} != -* ]]; do omegas+=("$1") && shift; done
mkdir -p "$directory"
solve "$case_file" "$directory/omega-$SLURM_ARRAY_TASK_ID.h5" \
  --set frequency=null --set "omega=${omegas[SLURM_ARRAY_TASK_ID]}" "$@"
