/* Which cores a rank's threads get. Pure logic on an hwloc topology, so that it can be tried on any. */
#pragma once
#include <hwloc.h>
#include <stdbool.h>

/* The ranks of one node, and the CPUs that the launcher gave to each. */
typedef struct {
  hwloc_topology_t topology;
  int ranks;
  hwloc_bitmap_t *cpus; /* [ranks] */
} hdw_compute_node;

int hdw_count_cores(hwloc_topology_t topology, hwloc_const_cpuset_t cpus);

/* The cores that `rank` has to itself, a core shared by n ranks counting 1 / n. At least 1. */
int hdw_own_cores(const hdw_compute_node *node, int rank);

bool hdw_shares_cpus(const hdw_compute_node *node, int rank);

/* Sets `cpus` to the core of `thread`, or for thread < 0 to the cores of all the rank's threads. Ranks with the same
 * CPUs get consecutive runs of cores, so they fall on whole sockets where the counts allow.
 * False if the threads should stay unbound: when they outnumber the cores, when CPU sets overlap in part, or when
 * they leave cores free, as then two runs would pick the same ones. */
bool hdw_place_thread(const hdw_compute_node *node, int rank, int threads, int thread, hwloc_cpuset_t cpus);
