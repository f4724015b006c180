/* The representation need not vanish behind a free boundary, so two other signs of error serve there: Somigliana's
 * identity for errors that travel, and the density's highest coefficients for those that stay near their patch. */
#include "solver/equation.h"
#include "solver/estimate.h"
#include "solver/evaluate.h"

/* The factors are the least that keep the estimate safe on random scenes. */
enum { MAX_PROBES = 12, IDENTITY_SAFETY = 8, TAIL_SAFETY = 4 };

/* Adds the node's part of the integral of E t - (T E) u, with E the field of a unit force at the probe. */
static void add_somigliana(const hdw_pass *pass, const double probe[3], const hdw_node *node, double weight,
                           const hdw_node_values *values, size_t source_stride, double complex (*sums)[3]) {
  double separation[3];
  hdw_add_scaled(node->position, -1, probe, separation);
  double complex radial[HDW_RADIAL_COUNT];
  hdw_radial_values(&pass->radial, hdw_norm(separation), radial);
  for (int k = 0; k < pass->dimension; k++) {
    hdw_jet green = {0};
    double complex minus_traction[3];
    hdw_add_radial_jet(pass->dimension, separation, radial, (const double complex[3]){-(k == 0), -(k == 1), -(k == 2)},
                       &green);
    hdw_jet_trace(pass->scene.medium, &green, &hdw_traction_trace, node->normal, minus_traction);
    for (int s = 0; s < pass->sources; s++)
      for (int i = 0; i < pass->dimension; i++) {
        const hdw_node_values *value = &values[s * source_stride];
        sums[s][k] += weight * (green.u[i] * value->traction[i] + minus_traction[i] * value->motion[i]);
      }
  }
}

/* The flat solution meets the identity by itself, so its values on the whole plane are taken off. */
static void subtract_flat(const hdw_pass *pass, int source, const hdw_node *node, hdw_node_values *value) {
  if (pass->problem->method.uncorrected) return;
  hdw_jet jet = {0};
  double complex minus_traction[3];
  hdw_add_waves(pass, source, node->position, &jet);
  hdw_jet_trace(pass->scene.medium, &jet, &hdw_traction_trace, node->normal, minus_traction);
  for (int i = 0; i < 3; i++) {
    value->motion[i] -= jet.u[i];
    value->traction[i] += minus_traction[i];
  }
}

typedef struct {
  hdw_pool pool;
  int count;
  double probes[MAX_PROBES][3];
  hdw_node_values *values;   /* [source][node] of one patch */
  double complex (*sums)[3]; /* [probe][source] */
} identity;

/* `own` is negative for a ghost. */
static void add_patch(const hdw_pass *pass, identity *id, const hdw_patch *patch, int own) {
  const int size = hdw_patch_size(patch);
  hdw_node nodes[HDW_MAX_PATCH_NODES];
  double window[HDW_MAX_PATCH_NODES];
  hdw_patch_nodes(patch, nodes);
  hdw_window_on_patch(pass, patch, nodes, window);
#pragma omp parallel for schedule(static) if (pass->sources > 1)
  for (int s = 0; s < pass->sources; s++) {
    hdw_node_values *values = id->values + s * size;
    if (own >= 0) hdw_patch_values(pass, s, own, values);
    for (int node = 0; node < size && (own < 0 || patch->role == HDW_PLANE); node++) {
      if (own < 0) values[node] = (hdw_node_values){0};
      subtract_flat(pass, s, &nodes[node], &values[node]);
    }
  }
#pragma omp parallel for schedule(static)
  for (int p = 0; p < id->count; p++)
    for (int node = 0; node < size; node++) {
      add_somigliana(pass, id->probes[p], &nodes[node], window[node] * nodes[node].weight, id->values + node,
                     (size_t)size, id->sums + p * pass->sources);
    }
}

/* Probes under the ground, deep enough for the nodes' own rule. There the forces' field and the boundary's cancel. */
static hdwgf_status sum_identity(const hdw_pass *pass, const hdw_witnesses *witnesses, identity *id) {
  HDW_NEW(&id->pool, id->values, pass->sources * HDW_MAX_PATCH_NODES);
  HDW_NEW(&id->pool, id->sums, MAX_PROBES * pass->sources);
  const double depth = (pass->locator.family == HDW_GAUSS_NODES ? 0.5 : 1.2) * pass->plan.resolution.lattice.cell_side;
  for (; id->count < MAX_PROBES && id->count < witnesses->count; id->count++)
    hdw_mirror_witness(pass, witnesses->points[id->count], depth, id->probes[id->count]);
  for (int own = 0; own < pass->layout.count; own++)
    if (hdw_own_patch(&pass->layout, own)->role != HDW_ABSORBER)
      add_patch(pass, id, hdw_own_patch(&pass->layout, own), own);
  const hdw_range ghosts = hdw_own_active_ghosts(pass);
  for (int64_t g = ghosts.first; g < ghosts.first + ghosts.count; g++)
    add_patch(pass, id, &pass->held.surface.patches[g], -1);
  return HDWGF_OK;
}

static hdwgf_status check_identity(const hdw_pass *pass, const hdw_witnesses *witnesses, identity *id,
                                   hdw_sizes *errors) {
  HDW_TRY_ALL(pass->comm, sum_identity(pass, witnesses, id));
  hdw_reduce(pass->comm, id->sums, 6 * id->count * pass->sources, MPI_DOUBLE, MPI_SUM);
  for (int p = 0; p < id->count; p++)
    for (int s = 0; s < pass->sources; s++) {
      hdw_jet jet = {0};
      const hdw_excitation *excitation = &pass->scene.excitations[s];
      hdw_add_forces(pass, excitation->force_count, excitation->forces, id->probes[p], &jet);
      if (pass->problem->method.uncorrected) hdw_add_waves(pass, s, id->probes[p], &jet);
      double defect = 0;
      for (int i = 0; i < 3; i++)
        defect = hypot(defect, IDENTITY_SAFETY * cabs(jet.u[i] + id->sums[p * pass->sources + s][i]));
      if (isnan(defect)) defect = INFINITY;
      errors[s] = (hdw_sizes){fmax(errors[s].motion, defect), fmax(errors[s].potentials, defect)};
    }
  return HDWGF_OK;
}

/* The first Chebyshev coefficient past the interpolant's, guessed from its last two, which the barycentric weights
 * give. */
static double density_tail(const hdw_patch *patch, const double complex *density) {
  const int d = patch->dimension, order = hdw_patch_order(patch), lines = d * hdw_patch_size(patch) / order;
  double tail = 0;
  for (int axis = 0; axis < d - 1; axis++)
    for (int line = 0; line < lines; line++) {
      const int stride = axis ? order : 1, first = axis ? line / order * order * order + line % order : line * order;
      double complex last = 0, before_last = 0;
      for (int n = 0; n < order; n++) {
        last += patch->nodes->barycentric[n] * density[first + n * stride];
        before_last += patch->nodes->barycentric[n] * patch->nodes->points[n] * density[first + n * stride];
      }
      tail = fmax(tail, ldexp(fmax(0.3 * cabs(last), 0.18 * cabs(before_last)), 2 - order));
    }
  return tail;
}

static double fading(double distance, double half_length, double order) {
  return isfinite(distance) ? pow(hdw_bernstein_radius(0, distance / half_length), -fmax(0, order - half_length)) : 0;
}

/* A case that asks for no receivers and no far field is after the values on the surface. On a cavity the plan
 * may fall short of those, as the density also holds the field inside. */
static bool wants_surface(const hdw_pass *pass) {
  return pass->problem->receiver_set_count == 0 && pass->problem->far_field.count == 0;
}

/* Around a cavity of some wavelengths a Rayleigh wave hardly leaks, and brings the error of every patch to a witness
 * close to the wall. This is the share that reaches one. */
static double circulating_share(const hdw_pass *pass, const hdw_witnesses *witnesses, int body) {
  const double size = body > 0 ? hdw_box_diagonal(&pass->scene.obstacle_boxes[body - 1]) : 0;
  const double decay = sqrt(pow(hdw_rayleigh_wavenumber(pass->scene.medium.kappa), 2) - 1);
  double share = wants_surface(pass) && size > 40;
  for (int w = 0; w < witnesses->count && size > 40; w++) {
    hdw_foot foot;
    if (hdw_surface_nearest(&pass->locator, hdw_on_body(body), witnesses->points[w], 30 / decay, &foot))
      share = fmax(share, exp(-decay * foot.distance));
  }
  return share * fmin(4, size / 100);
}

static void check_tails(const hdw_pass *pass, const hdw_witnesses *witnesses, int own, double circulating,
                        hdw_sizes *errors) {
  const hdw_patch *patch = hdw_own_patch(&pass->layout, own);
  if (patch->role == HDW_ABSORBER || hdw_boundary_of(pass, patch) == HDW_RIGID) return;
  const double order = hdw_patch_order(patch),
               length = fmin(patch->half_length[0], patch->half_length[patch->dimension - 2]);
  hdw_sizes distance = {INFINITY, INFINITY}; /* at a rim only the motion is promised */
  for (int w = 0; w < witnesses->count + (patch->body > 0 && wants_surface(pass)); w++) {
    const hdw_box place = hdw_point_box(w < witnesses->count ? witnesses->points[w] : patch->center);
    const bool is_at_rim = hdw_distance_to_rim(&pass->scene, &place) < hdw_rim_zone(pass);
    const double gap = fmax(hdw_box_distance(&place, &patch->box), is_at_rim ? hdw_rim_zone(pass) : 0);
    distance = (hdw_sizes){fmin(distance.motion, gap), fmin(distance.potentials, is_at_rim ? INFINITY : gap)};
  }
  for (int s = 0; s < pass->sources; s++) {
    double complex density[3 * HDW_MAX_PATCH_NODES];
    hdw_pass_density(pass, s, own, true, density);
    const double error = TAIL_SAFETY * density_tail(patch, density);
    errors[s].motion =
        fmax(errors[s].motion, error * fmax(circulating, fading(distance.motion, length, order) * length / order));
    errors[s].potentials =
        fmax(errors[s].potentials, error * fmax(circulating, fading(distance.potentials, length, order)));
  }
}

hdwgf_status hdw_check_free_boundaries(hdw_pass *pass, const hdw_witnesses *witnesses, hdw_sizes *errors) {
  HDW_TRY(hdw_compute_free_values(pass));
  for (int body = 0; body <= pass->problem->obstacle_count; body++) {
    if (body > 0 && pass->problem->obstacles[body - 1].boundary == HDW_RIGID) continue;
    const double circulating = circulating_share(pass, witnesses, body);
    for (int own = 0; own < pass->layout.count; own++)
      if (hdw_own_patch(&pass->layout, own)->body == body) check_tails(pass, witnesses, own, circulating, errors);
  }
  identity id = {0};
  const hdwgf_status status = check_identity(pass, witnesses, &id, errors);
  hdw_pool_free(&id.pool);
  return status;
}
