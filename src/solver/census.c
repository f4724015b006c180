#include "solver/census.h"

#include "operators/neighbours.h"

enum { SAMPLES = 192 };

typedef struct {
  const hdw_surface *surface;
  double cell_side;
  hdw_census *census;
  hdw_neighbours neighbours;
  const hdw_patch *target;
  hdw_foot at;   /* the sample */
  double weight; /* the nodes that it stands for */
} survey;

static bool is_whole_cell(const survey *s, const hdw_patch *patch) {
  return patch->is_square && patch->half_length[0] > 0.4 * s->cell_side;
}

static double count_source(void *context, int64_t item, double unused) {
  (void)unused;
  const survey *s = context;
  hdw_census *census = s->census;
  const hdw_patch *source = &s->surface->patches[item];
  const bool is_shared = is_whole_cell(s, source) && is_whole_cell(s, s->target);
  const double pairs = s->weight * hdw_patch_size(source), *x = s->at.frame.position;
  const hdw_box place = hdw_point_box(x);
  hdw_foot foot = {0};
  if (source == s->target || hdw_closeness_to(&s->neighbours, (int)item, x, 0, &foot) == HDW_SINGULAR) {
    *(is_shared ? &census->shared_singular : &census->stored) += pairs;
    return 0;
  }
  double *counts = is_shared ? census->shared : census->loose[hdw_pair_kind(source, s->target)];
  for (int g = 0; g < HDW_REFINEMENTS; g++)
    if (fmax(foot.distance, hdw_box_distance(&source->box, &place)) < census->grids[g].cutoff) counts[g] += pairs;
  return 0;
}

/* Whole cells and other patches are sampled apart, since a few of the latter may hold most of the weights. */
static void sample_targets(survey *s, bool whole_cells, double nodes) {
  double passed = 0;
  int taken = 0;
  s->weight = nodes / SAMPLES;
  for (s->target = s->surface->patches; s->target < s->surface->patches + s->surface->patch_count; s->target++) {
    if (is_whole_cell(s, s->target) != whole_cells) continue;
    for (passed += hdw_patch_size(s->target); (taken + 0.5) * s->weight < passed; taken++) {
      s->at = hdw_foot_at_node(s->target, (int)(fmod(taken * 0.6180339887, 1) * hdw_patch_size(s->target)));
      hdw_box_tree_search(&s->neighbours.tree, hdw_point_box(s->at.frame.position), 0, count_source, s);
    }
  }
}

hdwgf_status hdw_take_census(const hdw_plan *plan, const hdw_surface *surface, hdw_census *census) {
  static const double refinements[HDW_REFINEMENTS] = {1, 1.25, 1.6, 2, 2.7, 4, 8};
  survey s = {.surface = surface, .cell_side = plan->resolution.lattice.cell_side, .census = census};
  *census = (hdw_census){.boxes = {hdw_empty_box(), hdw_empty_box()}};
  for (int g = 0; g < HDW_REFINEMENTS; g++)
    census->grids[g] = hdw_grid_settings_for(plan->grid_accuracy, refinements[g]);
  for (const hdw_patch *patch = surface->patches; patch < surface->patches + surface->patch_count; patch++) {
    census->nodes[hdw_is_body(patch)] += hdw_patch_size(patch);
    hdw_box_include(&census->boxes[hdw_is_body(patch)], patch->box);
    if (!is_whole_cell(&s, patch)) continue;
    census->whole_cell_nodes += hdw_patch_size(patch);
    census->cell_size = fmax(census->cell_size, hdw_patch_size(patch));
  }
  const hdw_physics physics = {.rules = {.accuracy = plan->quadrature_accuracy}};
  const double cutoffs[2] = {census->grids[0].cutoff, census->grids[0].cutoff};
  hdw_pool pool = {0};
  const hdwgf_status status = hdw_neighbours_create(&pool, &physics, surface->family, surface->patches,
                                                    surface->patch_count, NULL, cutoffs, &s.neighbours);
  if (status == HDWGF_OK) {
    sample_targets(&s, true, census->whole_cell_nodes);
    sample_targets(&s, false, (double)surface->node_count - census->whole_cell_nodes);
  }
  hdw_pool_free(&pool);
  return status;
}
