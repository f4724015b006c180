/* The total displacement, traction and potentials at the nodes. On a rigid boundary they follow from the density. On a
 * free one they are further traces of the layer. */
#include "solver/equation.h"
#include "solver/evaluate.h"

typedef struct {
  hdw_pool pool;
  hdw_layer layer;
  hdw_trace *traces;
  double complex *density, *result, *values;
} boundary_sum;

static hdwgf_status allocate(hdw_pass *pass, hdw_trace trace, boundary_sum *sum) {
  HDW_NEW(&sum->pool, sum->traces, pass->layout.count);
  HDW_NEW(&sum->pool, sum->density, pass->state.rows.count);
  HDW_NEW(&sum->pool, sum->result, pass->state.rows.count);
  HDW_NEW(&pass->pool, sum->values, pass->sources * pass->state.rows.count);
  for (int own = 0; own < pass->layout.count; own++) sum->traces[own] = trace;
  return HDWGF_OK;
}

/* On the solid's side the potentials exceed their principal value by half the density. */
static hdwgf_status sum_trace(hdw_pass *pass, hdw_trace trace, boundary_sum *sum) {
  const hdw_layout *layout = &pass->layout;
  const int64_t rows = pass->state.rows.count;
  HDW_TRY_ALL(pass->comm, allocate(pass, trace, sum));
  HDW_TRY(hdw_observe_known_fields(pass, sum->traces, false, sum->values));
  HDW_TRY(hdw_layer_create(layout, pass->scene.medium, sum->traces, &pass->choice.layer, &sum->layer));
  for (int source = 0; source < pass->sources; source++) {
    for (int own = 0; own < layout->count; own++)
      hdw_pass_density(pass, source, own, true, sum->density + pass->dimension * hdw_own_node(layout, own));
    hdw_layer_apply(&sum->layer, sum->density, sum->result);
    for (int64_t i = 0; i < rows; i++)
      sum->values[source * rows + i] += sum->result[i] + trace.potentials / 2 * sum->density[i];
  }
  return HDWGF_OK;
}

static hdwgf_status compute(hdw_pass *pass, hdw_trace trace, double complex **values) {
  if (*values || !hdw_has_free_boundary(pass->problem)) return HDWGF_OK;
  hdw_pass_release_operator(pass);
  boundary_sum sum = {0};
  const hdwgf_status status = sum_trace(pass, trace, &sum);
  if (status == HDWGF_OK) *values = sum.values;
  hdw_layer_destroy(&sum.layer);
  hdw_pool_free(&sum.pool);
  return status;
}

hdwgf_status hdw_compute_motion(hdw_pass *pass) {
  return compute(pass, (hdw_trace){.normal_damping = 1, .tangent_damping = 1}, &pass->turned_motion);
}

hdwgf_status hdw_compute_potentials(hdw_pass *pass) {
  return compute(pass, (hdw_trace){.potentials = 1}, &pass->potentials);
}

void hdw_patch_values(const hdw_pass *pass, int source, int own, hdw_node_values *values) {
  const hdw_patch *patch = hdw_own_patch(&pass->layout, own);
  const int size = hdw_patch_size(patch), d = pass->dimension;
  const int64_t first = hdw_own_node(&pass->layout, own), start = source * pass->state.rows.count + d * first;
  double complex density[3 * HDW_MAX_PATCH_NODES];
  hdw_pass_density(pass, source, own, false, density);
  for (int node = 0; node < size; node++) {
    hdw_node_values *value = &values[node];
    *value = (hdw_node_values){0};
    if (hdw_boundary_of(pass, patch) == HDW_FREE) {
      for (int i = 0; i < d; i++) value->motion[i] = I * pass->turned_motion[start + i * size + node];
      for (int i = 0; i < d && pass->potentials; i++) value->potentials[i] = pass->potentials[start + i * size + node];
      continue;
    }
    if (patch->role == HDW_PLANE)
      hdw_flat_density(pass, source, pass->layout.nodes[first + node].position, value->potentials);
    for (int i = 0; i < d; i++) value->traction[i] = -(value->potentials[i] += density[i * size + node]);
  }
}
