#include "solver/answer.h"

#include "solver/equation.h"
#include "solver/evaluate.h"

static int shear_components(const hdw_pass *pass) { return pass->dimension == 3 ? 3 : 1; }

static double stress_unit(const hdw_pass *pass) { return pass->problem->material.mu * pass->scene.wavenumber; }

static hdwgf_status allocate_fields(const hdw_pass *pass, hdw_pool *pool, int64_t count, hdw_fields *fields) {
  const int64_t values = pass->sources * count;
  HDW_NEW(pool, fields->u, values * pass->dimension);
  HDW_NEW(pool, fields->phi_p, values);
  HDW_NEW(pool, fields->phi_s, values * shear_components(pass));
  if (pass->problem->wants_stress) HDW_NEW(pool, fields->stress, values * pass->dimension * pass->dimension);
  return HDWGF_OK;
}

static void store_jet(const hdw_pass *pass, hdw_jet jet, bool has_field, int64_t index, hdw_fields *fields) {
  const hdw_medium medium = pass->scene.medium;
  const int d = pass->dimension, c = shear_components(pass);
  double complex phi_s[3];
  if (!has_field) hdw_jet_add(&jet, NAN, &jet);
  hdw_jet_phi_s(medium, &jet, phi_s);
  fields->phi_p[index] = hdw_jet_phi_p(medium, &jet) / pass->scene.wavenumber;
  for (int i = 0; i < d; i++) fields->u[index * d + i] = jet.u[i];
  for (int i = 0; i < c; i++) fields->phi_s[index * c + i] = phi_s[i] / pass->scene.wavenumber;
  for (int k = 0; k < d * d && fields->stress; k++)
    fields->stress[index * d * d + k] = stress_unit(pass) * hdw_jet_stress(medium, &jet, k / d, k % d);
}

static hdw_jet incident_field(const hdw_pass *pass, int source, const double x[3]) {
  const hdw_excitation *excitation = &pass->scene.excitations[source];
  hdw_jet jet = {0};
  for (int w = 0; w < excitation->wave_count; w++) hdw_flat_add_incident(&excitation->waves[w], x, &jet);
  hdw_add_forces(pass, excitation->stated_count, excitation->stated_forces, x, &jet);
  return jet;
}

typedef struct {
  hdw_pool pool;
  double (*points)[3];
  hdw_jet *jets;
} receiver_work;

static hdwgf_status place_receivers(const hdw_pass *pass, const hdw_receivers *set, hdw_pool *pool,
                                    hdw_receiver_values *values, receiver_work *work) {
  const hdw_range share = hdw_share(set->count, hdw_rank(pass->comm), hdw_ranks(pass->comm));
  *values = (hdw_receiver_values){.rows = {share.first, share.count, set->count}};
  HDW_NEW(pool, values->points, share.count * pass->dimension);
  HDW_NEW(pool, values->inside, share.count);
  HDW_TRY(allocate_fields(pass, pool, share.count, &values->total));
  HDW_TRY(allocate_fields(pass, pool, share.count, &values->incident));
  HDW_NEW(&work->pool, work->points, share.count);
  HDW_NEW(&work->pool, work->jets, share.count * pass->sources);
  for (int64_t p = 0; p < share.count; p++) {
    double point[3];
    hdw_scene_user_receiver(&pass->scene, set, share.first + p, point);
    hdw_scene_receiver(&pass->scene, set, share.first + p, work->points[p]);
    for (int i = 0; i < pass->dimension; i++) values->points[p * pass->dimension + i] = point[i];
  }
  return HDWGF_OK;
}

static hdwgf_status evaluate_receivers(const hdw_pass *pass, const hdw_receivers *set, hdw_pool *pool,
                                       hdw_receiver_values *values, receiver_work *work) {
  HDW_TRY_ALL(pass->comm, place_receivers(pass, set, pool, values, work));
  const int64_t count = values->rows.count;
  HDW_TRY(hdw_total_field(pass, count, (const double(*)[3])work->points, values->inside, work->jets));
#pragma omp parallel for schedule(static)
  for (int64_t p = 0; p < count; p++) {
    values->inside[p] = values->inside[p] == HDW_OUTSIDE_SOLID;
    for (int s = 0; s < pass->sources; s++) {
      store_jet(pass, work->jets[p * pass->sources + s], !values->inside[p], s * count + p, &values->total);
      store_jet(pass, incident_field(pass, s, work->points[p]), !values->inside[p], s * count + p, &values->incident);
    }
  }
  return HDWGF_OK;
}

hdwgf_status hdw_receiver_answer(const hdw_pass *pass, const hdw_receivers *set, hdw_pool *pool,
                                 hdw_receiver_values *values) {
  receiver_work work = {0};
  const hdwgf_status status = evaluate_receivers(pass, set, pool, values, &work);
  hdw_pool_free(&work.pool);
  return status;
}

static void store_node(const hdw_pass *pass, const hdw_node_values *node, const double normal[3], int64_t index,
                       hdw_surface_values *values) {
  const int d = pass->dimension;
  const double k = pass->scene.wavenumber;
  const double complex *sigma = node->potentials,
                       phi_p = sigma[0] * normal[0] + sigma[1] * normal[1] + sigma[2] * normal[2];
  values->phi_p[index] = phi_p / k;
  if (d == 2) values->phi_s_cross_nu[index] = (sigma[0] * normal[1] - sigma[1] * normal[0]) / k;
  for (int i = 0; i < d; i++) {
    if (d == 3) values->phi_s_cross_nu[index * d + i] = (phi_p * normal[i] - sigma[i]) / k;
    values->traction[index * d + i] = stress_unit(pass) * node->traction[i];
    values->u[index * d + i] = node->motion[i];
  }
}

static void store_patch(const hdw_pass *pass, int own, int64_t row, hdw_surface_values *values) {
  const hdw_patch *patch = hdw_own_patch(&pass->layout, own);
  const int d = pass->dimension, size = hdw_patch_size(patch);
  const int64_t first = hdw_own_node(&pass->layout, own);
  const hdw_node *nodes = pass->layout.nodes + first;
  hdw_window_on_patch(pass, patch, nodes, values->window + row);
  for (int n = 0; n < size; n++) {
    for (int i = 0; i < d; i++) {
      values->points[(row + n) * d + i] = pass->scene.center[i] + nodes[n].position[i] / pass->scene.wavenumber;
      values->normals[(row + n) * d + i] = nodes[n].normal[i];
    }
    values->weights[row + n] = nodes[n].weight / pow(pass->scene.wavenumber, d - 1);
    values->body[row + n] = patch->body;
    values->patch[row + n] = (int32_t)(pass->first_patch + own);
  }
  for (int s = 0; s < pass->sources; s++) {
    hdw_node_values at[HDW_MAX_PATCH_NODES];
    hdw_patch_values(pass, s, own, at);
    for (int n = 0; n < size; n++) store_node(pass, &at[n], nodes[n].normal, s * values->rows.count + row + n, values);
  }
}

/* An absorber is no part of the boundary. */
static int boundary_nodes(const hdw_patch *patch) { return patch->role == HDW_ABSORBER ? 0 : hdw_patch_size(patch); }

static hdwgf_status fill_surface(const hdw_pass *pass, hdw_pool *pool, hdw_surface_values *values) {
  const hdw_layout *layout = &pass->layout;
  const int d = pass->dimension;
  int64_t *rows;
  *values = (hdw_surface_values){0};
  HDW_NEW(pool, rows, layout->count + 1);
  for (int own = 0; own < layout->count; own++) rows[own + 1] = rows[own] + boundary_nodes(hdw_own_patch(layout, own));
  const int64_t count = values->rows.count = rows[layout->count], all = pass->sources * count;
  HDW_NEW(pool, values->points, count * d);
  HDW_NEW(pool, values->normals, count * d);
  HDW_NEW(pool, values->weights, count);
  HDW_NEW(pool, values->window, count);
  HDW_NEW(pool, values->body, count);
  HDW_NEW(pool, values->patch, count);
  HDW_NEW(pool, values->phi_p, all);
  HDW_NEW(pool, values->phi_s_cross_nu, all * shear_components(pass));
  HDW_NEW(pool, values->traction, all * d);
  HDW_NEW(pool, values->u, all * d);
#pragma omp parallel for schedule(dynamic, 4)
  for (int own = 0; own < layout->count; own++)
    if (rows[own + 1] > rows[own]) store_patch(pass, own, rows[own], values);
  return HDWGF_OK;
}

hdwgf_status hdw_surface_answer(const hdw_pass *pass, hdw_pool *pool, hdw_surface_values *values) {
  HDW_TRY_ALL(pass->comm, fill_surface(pass, pool, values));
  values->rows.first = hdw_sum_before(pass->comm, values->rows.count);
  values->rows.total = values->rows.count;
  hdw_reduce(pass->comm, &values->rows.total, 1, MPI_INT64_T, MPI_SUM);
  return HDWGF_OK;
}
