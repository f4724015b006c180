/* Behind a rigid boundary the exact representation gives no field at all. What the computed one gives there is made by
 * the same errors as spoil the field in the solid, whether they come from the window, the mesh, the quadrature or
 * GMRES. So each witness is mirrored in the ground and in the bodies, and the field at those probes is the estimate. */
#include "solver/estimate.h"

#include "solver/evaluate.h"

#include <string.h>

/* The two sides of a boundary see errors of the same size, not the same errors. */
#define SAFETY 3.0

typedef struct {
  hdw_pool pool;
  hdw_witnesses witnesses;
  int count; /* of points: the witnesses, then the probes */
  double (*points)[3];
  hdw_sizes *factors; /* from a probe's field to the error at its witness */
  uint8_t *places;
  hdw_jet *jets;
  hdw_sizes *sizes; /* [field, error][source] */
} estimate;

/* A witness on a force has NaN, which is passed over. */
static void raise_sizes(hdw_medium medium, const hdw_jet *jet, hdw_sizes factors, hdw_sizes *sizes) {
  double complex phi_s[3];
  hdw_jet_phi_s(medium, jet, phi_s);
  double motion = 0, potentials = cabs(hdw_jet_phi_p(medium, jet));
  for (int i = 0; i < 3; i++) {
    motion = hypot(motion, cabs(jet->u[i]));
    potentials = hypot(potentials, cabs(phi_s[i]));
  }
  sizes->motion = fmax(sizes->motion, factors.motion * motion);
  sizes->potentials = fmax(sizes->potentials, factors.potentials * potentials);
}

static hdwgf_status add_point(estimate *e, const double x[3], hdw_sizes factors) {
  HDW_RESERVE(&e->pool, e->points, e->count + 1);
  HDW_RESERVE(&e->pool, e->factors, e->count + 1);
  memcpy(e->points[e->count], x, sizeof e->points[0]);
  e->factors[e->count++] = factors;
  return HDWGF_OK;
}

/* A probe lies as deep as its witness is far, or as deep as the body allows. The error then spreads on its way, and the
 * steep gradients inside a small body do not travel. Right beside the boundary u is as accurate as its gradient. */
static hdwgf_status probe_body(const hdw_pass *pass, estimate *e, int body, const double witness[3]) {
  hdw_foot foot;
  const hdw_patch *patch = hdw_surface_nearest(&pass->locator, hdw_on_body(body), witness, INFINITY, &foot);
  if (!patch || hdw_boundary_of(pass, patch) == HDW_FREE) return HDWGF_OK;
  const hdw_box place = hdw_point_box(witness);
  const double size = body ? hdw_box_diagonal(&pass->scene.obstacle_boxes[body - 1]) / 4 : INFINITY;
  const double least = hdw_approach_step(pass, patch);
  if (hdw_distance_to_rim(&pass->scene, &place) < HDW_SAME_PLACE) return HDWGF_OK;
  double depth = fmax(least, fmin(foot.distance, size)), probe[3], normal[3];
  hdw_surface_mean_normal(&pass->locator, hdw_on_body(body), &foot, normal);
  for (;; depth /= 2) {
    if (depth < least / 8) return HDWGF_OK;
    hdw_add_scaled(foot.frame.position, depth, normal, probe);
    if (hdw_depth_in_body(&pass->scene, &pass->locator, body, probe) > 0.5 * depth) break;
  }
  const double ratio = fmin(1, depth / fmax(foot.distance, least));
  const double spreading =
      body ? fmin(1, pow((size + depth) / (size + foot.distance), 0.5 * (pass->dimension - 1))) : 1;
  return add_point(
      e, probe,
      (hdw_sizes){foot.distance < least ? 0 : SAFETY * spreading, SAFETY * spreading * fmin(1, fmax(ratio, depth))});
}

static hdwgf_status place_points(const hdw_pass *pass, estimate *e) {
  const hdw_witnesses *witnesses = &e->witnesses;
  const int bodies = pass->problem->obstacle_count;
  hdw_choose_witnesses(pass, &e->witnesses);
  for (int w = 0; w < witnesses->count; w++) HDW_TRY(add_point(e, witnesses->points[w], (hdw_sizes){1, 1}));
  for (int w = 0; w < witnesses->count; w++) {
    hdw_foot foot;
    double mirrored[3];
    const double *witness = witnesses->points[w];
    const hdw_patch *nearest =
        hdw_surface_nearest(&pass->locator, hdw_with_roles(HDW_BOUNDARY_ROLES), witness, INFINITY, &foot);
    const double least = nearest ? hdw_approach_step(pass, nearest) : 0;
    const bool by_gradient = nearest && foot.distance < least && hdw_boundary_of(pass, nearest) == HDW_RIGID;
    hdw_mirror_witness(pass, witness, least, mirrored);
    if (pass->problem->ground == HDW_RIGID)
      HDW_TRY(add_point(e, mirrored, (hdw_sizes){by_gradient ? 0 : SAFETY, SAFETY}));
    for (int body = pass->problem->feature_count == 0; body <= bodies; body++)
      if ((nearest && body == nearest->body) || (w + body) % (1 + bodies) == 0 || w == 0)
        HDW_TRY(probe_body(pass, e, body, witness));
  }
  const hdw_range share = hdw_share(e->count, hdw_rank(pass->comm), hdw_ranks(pass->comm));
  HDW_NEW(&e->pool, e->places, share.count);
  HDW_NEW(&e->pool, e->jets, share.count * pass->sources);
  HDW_NEW(&e->pool, e->sizes, 2 * pass->sources);
  for (int64_t p = 0; p < share.count; p++)
    e->places[p] = share.first + p < witnesses->count ? HDW_IN_SOLID : HDW_PROBE;
  return HDWGF_OK;
}

static double relative(double error, double field) { return field > 0 ? error / field : 0; }

static hdwgf_status run_estimate(hdw_pass *pass, estimate *e) {
  HDW_TRY_ALL(pass->comm, place_points(pass, e));
  const hdw_range share = hdw_share(e->count, hdw_rank(pass->comm), hdw_ranks(pass->comm));
  hdw_sizes *fields = e->sizes, *errors = e->sizes + pass->sources;
  HDW_TRY(hdw_total_field(pass, share.count, (const double(*)[3])e->points + share.first, e->places, e->jets));
  for (int64_t p = 0; p < share.count; p++)
    for (int s = 0; s < pass->sources; s++) {
      const hdw_jet *jet = &e->jets[p * pass->sources + s];
      raise_sizes(pass->scene.medium, jet, e->factors[share.first + p],
                  e->places[p] == HDW_PROBE ? &errors[s] : &fields[s]);
      if (e->places[p] == HDW_PROBE && isnan(creal(jet->u[0]))) errors[s].potentials = INFINITY;
    }
  if (hdw_has_free_boundary(pass->problem)) HDW_TRY(hdw_check_free_boundaries(pass, &e->witnesses, errors));
  hdw_reduce(pass->comm, e->sizes, 4 * pass->sources, MPI_DOUBLE, MPI_MAX);
  for (int s = 0; s < pass->sources; s++) {
    hdw_source_outcome *outcome = &pass->state.outcomes[s];
    const double worst =
        fmax(relative(errors[s].motion, fields[s].motion), relative(errors[s].potentials, fields[s].potentials));
    outcome->error_estimate =
        isfinite(outcome->residual) ? fmax(worst, pass->plan.conditioning * outcome->residual) : INFINITY;
  }
  return HDWGF_OK;
}

hdwgf_status hdw_estimate_errors(hdw_pass *pass) {
  hdw_enter_phase(pass, HDW_PHASE_ESTIMATE);
  estimate e = {0};
  const hdwgf_status status = run_estimate(pass, &e);
  hdw_pool_free(&e.pool);
  return status;
}
