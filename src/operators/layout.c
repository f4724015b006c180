#include "operators/layout.h"

hdwgf_status hdw_layout_create(hdw_pool *pool, MPI_Comm comm, const hdw_holding *held, hdw_layout *layout) {
  *layout = (hdw_layout){comm, held, &held->surface, .first = (int)held->own.first, .count = (int)held->own.count};
  if (layout->count > 0) layout->first_node = hdw_own_patch(layout, 0)->first_node;
  for (int own = 0; own < layout->count; own++) layout->node_count += hdw_patch_size(hdw_own_patch(layout, own));
  HDW_NEW(pool, layout->nodes, layout->node_count);
#pragma omp parallel for schedule(static)
  for (int own = 0; own < layout->count; own++)
    hdw_patch_nodes(hdw_own_patch(layout, own), layout->nodes + hdw_own_node(layout, own));
  return HDWGF_OK;
}
