#include "solver/cost.h"

enum { REFINEMENTS = 6, SAMPLES = 256, USUAL_STEPS = 40 };
static const double refinements[REFINEMENTS] = {1, 1.25, 1.6, 2, 2.7, 4};

/* Seconds for one of each. */
static const double pair_time[] = {[2] = 16e-9, [3] = 6.5e-9};
#define STORED_ENTRY_TIME 0.6e-9  /* a complex double from memory */
#define SHARED_ENTRY_TIME 0.22e-9 /* a complex double in a matrix product */
#define GRID_POINT_TIME 22e-9
#define TABLE_POINT_TIME 130e-9

/* Pairs of nodes, estimated from a sample of the targets. */
typedef struct {
  double stored;              /* with weights of their own */
  double shared_singular;     /* between the lattice's whole cells */
  double shared[REFINEMENTS]; /* the same, but only within each grid's cutoff */
  double loose[REFINEMENTS];  /* any others within the cutoff */
} census;

typedef struct {
  hdw_pool pool;
  const hdw_scene *scene;
  const hdw_plan *plan;
  const hdw_surface *surface;
  int ranks;
  hdw_resources resources;
  hdw_grid_settings grids[REFINEMENTS];
  hdw_neighbours neighbours;
  census pairs;
  const hdw_patch *target;
  double x[3], weight; /* the sample, and the nodes that it stands for */
} survey;

static bool is_whole_cell(const survey *s, const hdw_patch *patch) {
  return patch->is_square && patch->half_length[0] > 0.4 * s->plan->resolution.lattice.cell_side;
}

static double count_source(void *context, int64_t item, double unused) {
  (void)unused;
  survey *s = context;
  const hdw_patch *source = &s->surface->patches[item];
  const bool is_shared = is_whole_cell(s, source) && is_whole_cell(s, s->target);
  const double pairs = s->weight * hdw_patch_size(source);
  const hdw_box place = hdw_point_box(s->x);
  hdw_foot foot;
  if (source == s->target || hdw_closeness_to(&s->neighbours, (int)item, s->x, &foot) == HDW_SINGULAR) {
    *(is_shared ? &s->pairs.shared_singular : &s->pairs.stored) += pairs;
    return 0;
  }
  for (int g = 0; g < REFINEMENTS; g++)
    if (hdw_box_distance(&source->box, &place) < s->grids[g].cutoff)
      (is_shared ? s->pairs.shared : s->pairs.loose)[g] += pairs;
  return 0;
}

/* Samples whole cells and other patches apart, since a few of the latter may hold most of the weights. */
static void sample_targets(survey *s, bool whole_cells) {
  const hdw_patch *first = s->surface->patches, *end = first + s->surface->patch_count;
  double nodes = 0, passed = 0;
  for (const hdw_patch *patch = first; patch < end; patch++)
    nodes += (is_whole_cell(s, patch) == whole_cells) * hdw_patch_size(patch);
  s->weight = nodes / SAMPLES;
  int taken = 0;
  for (s->target = first; s->target < end; s->target++) {
    if (is_whole_cell(s, s->target) != whole_cells) continue;
    for (passed += hdw_patch_size(s->target); (taken + 0.5) * s->weight < passed; taken++) {
      const int node = (int)(fmod(taken * 0.6180339887, 1) * hdw_patch_size(s->target));
      const hdw_foot foot = hdw_foot_at_node(s->target, node);
      for (int i = 0; i < 3; i++) s->x[i] = foot.frame.position[i];
      hdw_box_tree_search(&s->neighbours.tree, hdw_point_box(s->x), 0, count_source, s);
    }
  }
}

static hdwgf_status take_census(survey *s) {
  const hdw_physics physics = {.rules = {.accuracy = s->plan->quadrature_accuracy}};
  for (int g = 0; g < REFINEMENTS; g++) s->grids[g] = hdw_grid_settings_for(s->plan->grid_accuracy, refinements[g]);
  HDW_TRY(hdw_neighbours_create(&s->pool, &physics, s->surface->family, s->surface->patches, s->surface->patch_count,
                                NULL, s->grids[0].cutoff, &s->neighbours));
  sample_targets(s, true);
  sample_targets(s, false);
  return HDWGF_OK;
}

typedef struct {
  double setup, application;              /* seconds */
  double split_bytes, bytes_of_each_rank; /* divided among the ranks, and not */
} cost;

/* `rows` is the number of the grid's rows that exist. */
static cost grid_cost(const int points[3], const int padded[3], double rows, int ranks, int threads) {
  const double all = (double)padded[0] * padded[1] * padded[2], table = all / (padded[1] > 1 ? 8 : 4),
               copies = ranks > 1 ? 2 : 1;
  return (cost){TABLE_POINT_TIME * table, GRID_POINT_TIME * all,
                32 * table + 48 * rows * copies * (0.8 * points[0] + padded[0]),
                48.0 * threads * ((double)points[2] * padded[1] + 16.0 * padded[0])};
}

/* The ground fills a stencil's depth of levels; the bodies add their shadows on the (y, z) plane. */
static double count_rows(const survey *s, const hdw_grid_settings *grid, const int points[3]) {
  const hdw_box *bodies = &s->scene->scatterers;
  if (s->surface->dimension == 2 || bodies->low[0] > bodies->high[0]) return (double)points[1] * points[2];
  const double width = (bodies->high[1] - bodies->low[1]) / grid->spacing + grid->support;
  return (double)points[1] * grid->support + 0.85 * fmin(width, points[1]) * (points[2] - grid->support);
}

static bool is_single(const survey *s) { return s->plan->gmres_tolerance > 0.9e-6; }

static cost operator_cost(const survey *s, hdw_operator_kind kind, int g) {
  const int d = s->surface->dimension;
  const double nodes = (double)s->surface->node_count, entries = d * d,
               precision = is_single(s) && kind != HDW_DENSE ? 0.5 : 1;
  const double cell_nodes = pow(s->plan->resolution.max_order, d - 1);
  const double shared = s->pairs.shared_singular + (kind == HDW_FAST ? s->pairs.shared[g] : 0);
  cost c = {.application = precision * entries * (STORED_ENTRY_TIME * s->pairs.stored + SHARED_ENTRY_TIME * shared),
            .split_bytes = 16 * precision * entries * s->pairs.stored,
            .bytes_of_each_rank = 16 * precision * entries * shared / nodes * fmin(cell_nodes, nodes)};
  if (kind != HDW_FAST) c.bytes_of_each_rank += (32 + 32.0 * d) * nodes; /* the cloud of all nodes */
  if (kind == HDW_DIRECT) c.application += pair_time[d] * nodes * nodes;
  if (kind == HDW_DENSE) {
    c.setup = (pair_time[d] + 12e-9 * entries) * nodes * nodes;
    c.application = STORED_ENTRY_TIME * entries * nodes * nodes;
    c.split_bytes += 16 * entries * nodes * nodes;
  }
  int points[3], padded[3];
  if (kind != HDW_FAST) return c;
  if (!hdw_grid_size(d, &s->grids[g], s->surface->tree.boxes[0], points, padded))
    return (cost){INFINITY, INFINITY, INFINITY, 0};
  const cost grid = grid_cost(points, padded, count_rows(s, &s->grids[g], points), s->ranks, s->resources.threads);
  return (cost){grid.setup, c.application + grid.application + 1.7 * pair_time[d] * s->pairs.loose[g] + 3e-7 * nodes,
                c.split_bytes + grid.split_bytes + (32 + 16.0 * d) * nodes,
                c.bytes_of_each_rank + grid.bytes_of_each_rank};
}

/* Steps grow with the bodies' size in wavelengths, between which waves bounce. */
static double expected_steps(const survey *s) {
  const double size = s->scene->problem->obstacle_count > 0 ? hdw_box_diagonal(&s->scene->scatterers) / (2 * M_PI) : 0;
  const double steps = -log10(s->plan->gmres_tolerance) * (4 + fmin(size, 60) / 5);
  return s->scene->problem->method.formulation == HDW_HD ? 10 * steps : steps;
}

/* GMRES gets the memory that is left for its vectors, which it takes only as it needs them. */
static hdw_choice describe(const survey *s, hdw_operator_kind kind, int g, cost c) {
  const hdw_problem *problem = s->scene->problem;
  const double vector = 16.0 * s->surface->dimension * (double)s->surface->node_count, limit = s->resources.rank_memory;
  const double geometry = 1.3 * (sizeof(hdw_patch) + 5 * sizeof(hdw_box)) * s->surface->patch_count;
  const double split = c.split_bytes + vector * (10 + 4 * problem->source_count),
               each = c.bytes_of_each_rank + geometry + 6e6;
  const double imbalance = s->ranks > 1 ? 1.08 : 1, longest = problem->method.formulation == HDW_HD ? 1500 : 500;
  const double room = limit > 0 ? ((limit - each) * s->ranks / imbalance - split) / vector : longest;
  const double restart = hdw_clamp(0.9 * room, USUAL_STEPS, longest), used = fmin(restart, expected_steps(s) + 5);
  return (hdw_choice){kind,
                      {s->plan->quadrature_accuracy, is_single(s), kind == HDW_FAST, s->grids[g]},
                      (int)restart,
                      imbalance * (split + used * vector) / s->ranks + each,
                      split + used * vector + each * s->ranks};
}

static hdw_choice best_choice(const survey *s) {
  const hdw_operator_kind wanted = s->scene->problem->method.operator_kind;
  const double sources = s->scene->problem->source_count,
               applications = expected_steps(s) * fmin(sources, 6 + sources / 4);
  hdw_choice best = {0};
  double best_time = INFINITY;
  bool best_fits = false;
  for (int candidate = 0; candidate < 2 + REFINEMENTS; candidate++) {
    const hdw_operator_kind kind = candidate == 0 ? HDW_DENSE : candidate == 1 ? HDW_DIRECT : HDW_FAST;
    if (wanted != HDW_AUTO && wanted != kind) continue;
    const int g = kind == HDW_FAST ? candidate - 2 : 0;
    const cost c = operator_cost(s, kind, g);
    const hdw_choice choice = describe(s, kind, g, c);
    const double time = c.setup + applications * c.application;
    const bool fits = s->resources.rank_memory <= 0 || choice.largest_rank_bytes <= s->resources.rank_memory;
    const bool is_better =
        fits ? !best_fits || time < best_time : !best_fits && choice.largest_rank_bytes < best.largest_rank_bytes;
    if (best.kind != HDW_AUTO && !is_better) continue;
    best = choice;
    best_time = time;
    best_fits = fits;
  }
  return best;
}

hdwgf_status hdw_choose_operator(const hdw_scene *scene, const hdw_plan *plan, const hdw_surface *surface, int ranks,
                                 hdw_resources resources, hdw_choice *choice) {
  survey s = {.scene = scene, .plan = plan, .surface = surface, .ranks = ranks, .resources = resources};
  const hdwgf_status status = take_census(&s);
  if (status == HDWGF_OK) *choice = best_choice(&s);
  hdw_pool_free(&s.pool);
  return status;
}

bool hdw_grid_pays(int dimension, const hdw_grid_settings *grid, hdw_box box, double sources, double targets, int sets,
                   double bytes) {
  int points[3], padded[3];
  if (!hdw_grid_size(dimension, grid, box, points, padded)) return false;
  const cost c = grid_cost(points, padded, (double)points[1] * points[2], 2, 1);
  const double pair = pair_time[dimension] + 3e-9 * (sets - 0.5), neighbours = fmin(sources, dimension == 3 ? 500 : 40);
  return c.split_bytes < bytes &&
         c.setup + sets * (c.application + 1e-6 * targets) + 2 * pair * targets * neighbours < pair * sources * targets;
}
