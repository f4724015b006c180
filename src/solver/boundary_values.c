/* The total displacement, traction and potentials at the nodes. On a rigid boundary they follow from the density. On a
 * free one they are further traces of the layer. */
#include "solver/equation.h"
#include "solver/evaluate.h"

typedef struct {
  hdw_pool pool;
  hdw_layer layer;
  hdw_trace *traces;
  double complex *density;
  hdw_results sums, values; /* for one source, and for all */
} boundary_sum;

/* Its halves are the potentials and -i u. */
static const hdw_trace both_traces = {.potentials = 1, .normal_damping = 1, .tangent_damping = 1};

static hdwgf_status allocate(hdw_pass *pass, boundary_sum *sum) {
  HDW_NEW(&sum->pool, sum->traces, pass->layout.count);
  HDW_NEW(&sum->pool, sum->density, pass->state.rows.count);
  for (hdw_half half = 0; half < HDW_HALVES; half++) {
    HDW_NEW(&sum->pool, sum->sums.of[half], pass->state.rows.count);
    HDW_NEW(&pass->pool, sum->values.of[half], pass->sources * pass->state.rows.count);
  }
  for (int own = 0; own < pass->layout.count; own++) {
    const hdw_patch *patch = hdw_own_patch(&pass->layout, own);
    if (patch->role != HDW_ABSORBER && hdw_boundary_of(pass, patch) == HDW_FREE) sum->traces[own] = both_traces;
  }
  return HDWGF_OK;
}

/* On the solid's side the potentials exceed their principal value by half the density. */
static hdwgf_status sum_traces(hdw_pass *pass, boundary_sum *sum) {
  const hdw_layout *layout = &pass->layout;
  const int64_t rows = pass->state.rows.count;
  HDW_TRY_ALL(pass->comm, allocate(pass, sum));
  HDW_TRY(hdw_observe_known_fields(pass, sum->traces, false, sum->values));
  HDW_TRY(hdw_layer_create(layout, pass->scene.medium, sum->traces, &pass->choice.layer, &sum->layer));
  for (int source = 0; source < pass->sources; source++) {
    for (int own = 0; own < layout->count; own++)
      hdw_pass_density(pass, source, own, true, sum->density + pass->dimension * hdw_own_node(layout, own));
    hdw_layer_apply_halves(&sum->layer, sum->density, sum->sums);
    for (int64_t i = 0; i < rows; i++) {
      sum->values.of[HDW_DERIVATIVES][source * rows + i] += sum->sums.of[HDW_DERIVATIVES][i] + sum->density[i] / 2;
      sum->values.of[HDW_DAMPING][source * rows + i] += sum->sums.of[HDW_DAMPING][i];
    }
  }
  return HDWGF_OK;
}

hdwgf_status hdw_compute_free_values(hdw_pass *pass) {
  if (pass->potentials || !hdw_has_free_boundary(pass->problem)) return HDWGF_OK;
  hdw_pass_release_operator(pass);
  boundary_sum sum = {0};
  const hdwgf_status status = sum_traces(pass, &sum);
  if (status == HDWGF_OK) {
    pass->potentials = sum.values.of[HDW_DERIVATIVES];
    pass->turned_motion = sum.values.of[HDW_DAMPING];
  }
  hdw_layer_destroy(&sum.layer);
  hdw_pool_free(&sum.pool);
  return status;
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
      for (int i = 0; i < d; i++) value->potentials[i] = pass->potentials[start + i * size + node];
      continue;
    }
    if (patch->role == HDW_PLANE)
      hdw_flat_density(pass, source, pass->layout.nodes[first + node].position, value->potentials);
    for (int i = 0; i < d; i++) value->traction[i] = -(value->potentials[i] += density[i * size + node]);
  }
}
