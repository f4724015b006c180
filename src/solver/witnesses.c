#include "solver/estimate.h"

#include <string.h>

enum { CANDIDATES = 1500, NEAREST = 24 };

static void add_witness(hdw_witnesses *witnesses, const double x[3]) {
  for (int w = 0; w < witnesses->count; w++)
    if (hdw_distance(witnesses->points[w], x) == 0) return;
  if (witnesses->count < HDW_MAX_WITNESSES)
    memcpy(witnesses->points[witnesses->count++], x, sizeof witnesses->points[0]);
}

/* Steps of the golden ratio fall into no pattern with a grid's rows. */
static int64_t spread_index(int64_t turn, int64_t count) {
  return count <= CANDIDATES ? (int64_t)(((uint64_t)turn * 2654435761U) % (uint64_t)count)
                             : (int64_t)(fmod((double)turn * 0.6180339887498949, 1) * (double)count);
}

typedef struct {
  double x[3], distance; /* to the surface, in half lengths of the patch there */
} candidate;

static int list_candidates(const hdw_pass *pass, candidate *candidates) {
  int count = 0;
  for (int s = 0; s < pass->problem->receiver_set_count; s++) {
    const hdw_receivers *set = &pass->problem->receiver_sets[s];
    const int64_t quota = 1 + (CANDIDATES - count - 1) / (pass->problem->receiver_set_count - s);
    for (int64_t turn = 0; turn < set->count && turn < quota && count < CANDIDATES; turn++) {
      candidate *c = &candidates[count];
      hdw_foot foot;
      hdw_scene_receiver(&pass->scene, set, spread_index(turn, set->count), c->x);
      if (hdw_body_at(&pass->scene, &pass->locator, c->x) != HDW_ANY_BODY) continue;
      const hdw_patch *patch = hdw_surface_nearest(&pass->locator, hdw_with_roles(HDW_BOUNDARY_ROLES), c->x, 3, &foot);
      c->distance =
          patch ? foot.distance / fmin(hdw_patch_radius(patch), pass->plan.resolution.longest_side / 2) : INFINITY;
      count++;
    }
  }
  return count;
}

/* Of all receivers, since one far from the rest is where a narrow window shows. */
static void add_outermost(const hdw_pass *pass, const double first[3], hdw_witnesses *witnesses) {
  double best[6][3];
  for (int way = 0; way < 6; way++) memcpy(best[way], first, sizeof best[way]);
  for (int s = 0; s < pass->problem->receiver_set_count; s++)
    for (int64_t p = 0; p < pass->problem->receiver_sets[s].count; p++) {
      double x[3];
      hdw_scene_receiver(&pass->scene, &pass->problem->receiver_sets[s], p, x);
      for (int way = 0; way < 2 * pass->dimension; way++)
        if ((way % 2 ? 1 : -1) * (x[way / 2] - best[way][way / 2]) > 0 &&
            hdw_body_at(&pass->scene, &pass->locator, x) == HDW_ANY_BODY)
          memcpy(best[way], x, sizeof x);
    }
  for (int way = 0; way < 2 * pass->dimension; way++) add_witness(witnesses, best[way]);
}

static void add_stand_ins(const hdw_pass *pass, hdw_witnesses *witnesses) {
  const hdw_box *box = &pass->scene.scatterers;
  for (int corner = 0; corner < 1 << (pass->dimension - 1); corner++) {
    double x[3] = {0};
    for (int i = 0; i < pass->dimension - 1 && box->low[0] <= box->high[0]; i++)
      x[i] = corner >> i & 1 ? box->low[i] : box->high[i];
    x[pass->dimension - 1] = 1.1 * fmax(0, box->high[pass->dimension - 1]) + 0.5;
    add_witness(witnesses, x);
  }
}

void hdw_choose_witnesses(const hdw_pass *pass, hdw_witnesses *witnesses) {
  candidate candidates[CANDIDATES];
  const int count = list_candidates(pass, candidates);
  witnesses->count = 0;
  if (count == 0) {
    add_stand_ins(pass, witnesses);
    return;
  }
  add_outermost(pass, candidates->x, witnesses);
  for (int taken = 0; taken < NEAREST; taken++) {
    candidate *best = candidates;
    for (candidate *c = candidates; c < candidates + count; c++)
      if (c->distance < best->distance) best = c;
    if (isfinite(best->distance)) add_witness(witnesses, best->x);
    best->distance = INFINITY;
  }
  const int room = HDW_MAX_WITNESSES - witnesses->count;
  for (int i = 0; i < room || (i < count && count <= HDW_MAX_WITNESSES); i++)
    add_witness(witnesses, candidates[count <= HDW_MAX_WITNESSES ? i % count : i * count / room].x);
}

void hdw_mirror_witness(const hdw_pass *pass, const double witness[3], double least_depth, double mirrored[3]) {
  const int up = pass->dimension - 1;
  memcpy(mirrored, witness, 3 * sizeof *witness);
  mirrored[up] = hdw_ground_floor(&pass->scene) -
                 fmax(witness[up], pass->problem->feature_count > 0 ? fmax(1, least_depth) : least_depth);
}
