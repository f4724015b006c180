/* The total displacement, traction and potentials at the nodes. */
#include "solver/equation.h"
#include "solver/evaluate.h"

typedef struct {
  hdw_pool pool;
  hdw_layer layer;
  hdw_trace *traces;
  double complex *density, *result, *motion;
} motion_sum;

static hdwgf_status allocate(hdw_pass *pass, motion_sum *sum) {
  HDW_NEW(&sum->pool, sum->traces, pass->layout.count);
  HDW_NEW(&sum->pool, sum->density, pass->state.rows.count);
  HDW_NEW(&sum->pool, sum->result, pass->state.rows.count);
  HDW_NEW(&pass->pool, sum->motion, pass->sources * pass->state.rows.count);
  for (int own = 0; own < pass->layout.count; own++)
    sum->traces[own] = (hdw_trace){.normal_damping = 1, .tangent_damping = 1};
  return HDWGF_OK;
}

/* The trace with unit damping alone is -i u. */
static hdwgf_status sum_motion(hdw_pass *pass, motion_sum *sum) {
  const hdw_layout *layout = &pass->layout;
  const int64_t rows = pass->state.rows.count;
  HDW_TRY_ALL(pass->comm, allocate(pass, sum));
  HDW_TRY(hdw_observe_known_fields(pass, NULL, sum->motion));
  HDW_TRY(hdw_layer_create(layout, pass->scene.medium, sum->traces, &pass->choice.layer, &sum->layer));
  for (int source = 0; source < pass->sources; source++) {
    for (int own = 0; own < layout->count; own++)
      hdw_pass_density(pass, source, own, true, sum->density + pass->dimension * hdw_own_node(layout, own));
    hdw_layer_apply(&sum->layer, sum->density, sum->result);
    for (int64_t i = 0; i < rows; i++) sum->motion[source * rows + i] += I * sum->result[i];
  }
  pass->motion = sum->motion;
  return HDWGF_OK;
}

hdwgf_status hdw_compute_motion(hdw_pass *pass) {
  if (pass->motion || !hdw_has_free_boundary(pass->problem)) return HDWGF_OK;
  hdw_pass_release_operator(pass);
  motion_sum sum = {0};
  const hdwgf_status status = sum_motion(pass, &sum);
  hdw_layer_destroy(&sum.layer);
  hdw_pool_free(&sum.pool);
  return status;
}

/* The tangential part of grad u, from the interpolant on the patch. */
static hdw_jet surface_gradient(const hdw_patch *patch, int node, const double complex *motion) {
  const int d = patch->dimension, order = hdw_patch_order(patch), size = hdw_patch_size(patch);
  const hdw_frame frame = hdw_foot_at_node(patch, node).frame;
  hdw_jet jet = {0};
  for (int axis = 0; axis < d - 1; axis++) {
    const int stride = d == 3 && axis == 0 ? order : 1, at = node / stride % order;
    double slopes[HDW_MAX_GAUSS], dual[3];
    hdw_lagrange_slopes(patch->nodes, at, slopes);
    hdw_cross(frame.tangent[1 - axis], frame.normal, dual);
    const double scale = 1 / hdw_dot(dual, frame.tangent[axis]);
    for (int i = 0; i < d; i++) {
      double complex slope = 0;
      for (int n = 0; n < order; n++) slope += slopes[n] * motion[i * size + node + (n - at) * stride];
      for (int j = 0; j < d; j++) jet.gradient[i][j] += scale * dual[j] * slope;
    }
  }
  return jet;
}

/* Minus the traction is potentials - 2 M u. A rigid boundary has u = 0, and a free one no traction. */
void hdw_patch_values(const hdw_pass *pass, int source, int own, hdw_node_values *values) {
  const hdw_patch *patch = hdw_own_patch(&pass->layout, own);
  const int size = hdw_patch_size(patch), d = pass->dimension;
  const int64_t first = hdw_own_node(&pass->layout, own);
  double complex density[3 * HDW_MAX_PATCH_NODES];
  hdw_pass_density(pass, source, own, false, density);
  for (int node = 0; node < size; node++) {
    const hdw_node *at = &pass->layout.nodes[first + node];
    hdw_node_values *value = &values[node];
    *value = (hdw_node_values){0};
    if (hdw_boundary_of(pass, patch) == HDW_FREE) {
      const double complex *motion = pass->motion + source * pass->state.rows.count + d * first;
      const hdw_jet jet = surface_gradient(patch, node, motion);
      hdw_jet_trace(pass->scene.medium, &jet, &(hdw_trace){.gamma = -2}, at->normal, value->potentials);
      for (int i = 0; i < d; i++) value->motion[i] = motion[i * size + node];
      continue;
    }
    if (patch->role == HDW_PLANE) hdw_flat_density(pass, source, at->position, value->potentials);
    for (int i = 0; i < d; i++) value->traction[i] = -(value->potentials[i] += density[i * size + node]);
  }
}
