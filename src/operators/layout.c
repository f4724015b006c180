#include "operators/layout.h"

hdwgf_status hdw_layout_create(hdw_pool *pool, MPI_Comm comm, const hdw_surface *surface, hdw_layout *layout) {
  const int ranks = hdw_ranks(comm), rank = hdw_rank(comm);
  *layout = (hdw_layout){.comm = comm, .surface = surface};
  HDW_NEW(pool, layout->first_patch, ranks + 1);
  hdw_surface_partition(surface, ranks, layout->first_patch);
  layout->first = layout->first_patch[rank];
  layout->count = layout->first_patch[rank + 1] - layout->first;
  layout->first_node = hdw_nodes_before(surface, layout->first);
  layout->node_count = hdw_nodes_before(surface, layout->first + layout->count) - layout->first_node;
  HDW_NEW(pool, layout->nodes, layout->node_count);
#pragma omp parallel for schedule(static)
  for (int own = 0; own < layout->count; own++)
    hdw_patch_nodes(hdw_own_patch(layout, own), layout->nodes + hdw_own_node(layout, own));
  return HDWGF_OK;
}
