#include "surface/mesher.h"

#include "surface/absorbers.h"

#include <string.h>

enum { MAX_DEPTH = 60, MAX_PATCHES = 50000000 };

/* A patch may turn by about this angle, which keeps its closest point to anything near it unique. */
#define MAX_TURN 1.75

/* A rectangle of a chart's parameters. */
typedef struct {
  const hdw_chart *chart;
  double middle[2], half[2];
} piece;

typedef struct {
  hdw_surroundings around;
  hdw_surface *surface;
  piece *pieces; /* of the patches so far */
  hdw_pool *scratch;
  double *coefficients;
} mesher;

static void map_piece(const void *context, const double parameter[2], double point[3]) {
  const piece *p = context;
  const double t[2] = {p->middle[0] + p->half[0] * parameter[0], p->middle[1] + p->half[1] * parameter[1]};
  p->chart->map(p->chart, t, point);
}

static void make_square(const piece *p, hdw_patch *patch, double *storage) {
  double center[3];
  hdw_add_scaled(p->chart->origin, p->chart->half_side, (const double[3]){p->middle[0], p->middle[1], 0}, center);
  hdw_patch_square(patch, center, p->chart->half_side * p->half[0], storage);
}

static bool make_patch(const mesher *m, const piece *p, hdw_patch *patch) {
  const hdw_chart *chart = p->chart;
  *patch = (hdw_patch){
      .dimension = m->surface->dimension, .role = chart->role, .body = chart->body, .orientation = chart->orientation};
  if (chart->half_side > 0 && chart->role == HDW_PLANE) {
    make_square(p, patch, m->coefficients);
    return true;
  }
  const hdw_parametrisation shape = {map_piece, p, {chart->origin[0], chart->origin[1], chart->origin[2]}};
  return hdw_patch_fit(patch, &shape, m->around.resolution->fit_accuracy, m->coefficients);
}

static hdwgf_status keep(mesher *m, const piece *p, hdw_patch patch, int order) {
  hdw_surface *surface = m->surface;
  const int index = surface->patch_count + surface->ghost_count, count = hdw_patch_coefficient_count(&patch);
  if (index == MAX_PATCHES) return HDW_FAIL(HDWGF_BAD_INPUT, "the scene needs more than %d patches", MAX_PATCHES);
  HDW_RESERVE(&surface->pool, surface->patches, index + 1);
  HDW_RESERVE(m->scratch, m->pieces, index + 1);
  const hdw_patch *last = index > 0 ? &surface->patches[index - 1] : NULL;
  double *coefficients;
  if (last && last->is_square && patch.is_square && last->half_length[0] == patch.half_length[0]) {
    patch.coefficients = last->coefficients;
  } else {
    HDW_NEW(&surface->pool, coefficients, count);
    patch.coefficients = memcpy(coefficients, patch.coefficients, (size_t)count * sizeof *coefficients);
  }
  patch.nodes = hdw_nodes_of(surface->family, order);
  surface->patches[index] = patch;
  m->pieces[index] = *p;
  ++*(patch.role == HDW_GHOST ? &surface->ghost_count : &surface->patch_count);
  return HDWGF_OK;
}

/* A cell of relief brings its ghost. */
static hdwgf_status keep_with_ghost(mesher *m, const piece *p, const hdw_patch *patch, int order) {
  HDW_TRY(keep(m, p, *patch, order));
  if (!m->around.outline || patch->role != HDW_RELIEF || p->chart->half_side == 0) return HDWGF_OK;
  const hdw_resolution *resolution = m->around.resolution;
  hdw_patch ghost = {.dimension = patch->dimension, .role = HDW_GHOST};
  double storage[12];
  make_square(p, &ghost, storage);
  const int needed = hdw_order_for_waves(resolution, ghost.half_length[0], resolution->near_accuracy);
  return keep(m, p, ghost, (int)hdw_clamp(needed, order, HDW_MAX_ORDER));
}

static hdwgf_status refine(mesher *m, const piece *p, const hdw_patch *known, int depth);

static hdwgf_status split(mesher *m, const piece *p, const int parts[2], int depth) {
  for (int a = 0; a < parts[0]; a++)
    for (int b = 0; b < parts[1]; b++) {
      piece child = *p;
      for (int i = 0; i < 2; i++) {
        child.half[i] /= parts[i];
        child.middle[i] += child.half[i] * (2 * (i ? b : a) + 1 - parts[i]);
      }
      HDW_TRY(refine(m, &child, NULL, depth + 1));
    }
  return HDWGF_OK;
}

/* Cuts off the quarter next to the rim. */
static hdwgf_status split_at_rim(mesher *m, const piece *p, int depth) {
  piece inner = *p, outer = *p;
  inner.half[0] = p->half[0] / 4;
  inner.middle[0] = inner.half[0] - 1;
  outer.half[0] = 3 * inner.half[0];
  outer.middle[0] = 5 * inner.half[0] - 1;
  HDW_TRY(refine(m, &inner, NULL, depth + 1));
  return refine(m, &outer, NULL, depth + 1);
}

static void count_parts(const mesher *m, const piece *p, const hdw_patch *patch, const bool unresolved[2],
                        int parts[2]) {
  const int axes = patch->dimension == 3 ? 2 : 1;
  for (int i = 0; i < axes; i++) {
    const double side = 2 * patch->half_length[i];
    const int for_size = (int)fmin(1e4, ceil(side / m->around.resolution->longest_side - 1e-9));
    /* A turn that a shorter side cannot account for is left to the longer one. */
    const bool turns = side * patch->curvature > MAX_TURN && side > hdw_patch_radius(patch);
    parts[i] = for_size > 1 ? for_size : unresolved[i] || turns ? 2 : 1;
  }
  if (p->chart->half_side > 0 && parts[0] * parts[1] > 1)
    for (int i = 0; i < axes; i++) parts[i] = 2;
}

static hdwgf_status refine(mesher *m, const piece *p, const hdw_patch *known, int depth) {
  const hdw_resolution *resolution = m->around.resolution;
  hdw_patch patch = known ? *known : (hdw_patch){0};
  const bool fits = known || make_patch(m, p, &patch);
  if (depth > MAX_DEPTH || !(hdw_patch_radius(&patch) > 1e-14 * hdw_norm(patch.center)))
    return HDW_FAIL(HDWGF_BAD_INPUT, "%s: cannot be resolved: it has a cusp, or a force lies on it",
                    patch.body ? m->around.scene->obstacles[patch.body - 1].origin : "the ground");
  int parts[2] = {1, 1}, orders[2] = {0, 0};
  count_parts(m, p, &patch, (const bool[2]){!fits, !fits}, parts);
  if (parts[0] * parts[1] > 1) return split(m, p, parts, depth);
  const double rim = p->chart->has_rim ? (-1 - p->middle[0]) / p->half[0] : INFINITY;
  const bool at_rim = rim > -1.01 && rim < 0;
  if (at_rim && p->half[0] > resolution->rim_size) return split_at_rim(m, p, depth);
  if (resolution->fixed_order > 0) patch.nodes = NULL;
  HDW_TRY(hdw_patch_demand(&m->around, &patch, at_rim ? -1 : rim, orders));
  patch.at_rim =
      rim > -2 && rim < 0 && p->half[0] <= 3 * resolution->rim_size && m->around.scene->problem->ground == HDW_FREE;
  const bool unresolved[2] = {orders[0] > resolution->max_order, orders[1] > resolution->max_order};
  count_parts(m, p, &patch, unresolved, parts);
  if (parts[0] * parts[1] > 1) return split(m, p, parts, depth);
  return keep_with_ghost(m, p, &patch,
                         resolution->fixed_order > 0 ? resolution->fixed_order : orders[orders[1] > orders[0]]);
}

/* One box for each run of receivers that lie close together. */
static hdwgf_status index_receivers(const hdw_scene *scene, hdw_pool *scratch, hdw_box_tree *tree) {
  hdw_box *boxes = NULL;
  int64_t count = 0;
  for (int s = 0; s < scene->problem->receiver_set_count; s++)
    for (int64_t i = 0; i < scene->problem->receiver_sets[s].count; i++) {
      double x[3];
      hdw_scene_receiver(scene, &scene->problem->receiver_sets[s], i, x);
      hdw_box merged = hdw_point_box(x);
      if (count > 0) hdw_box_include(&merged, boxes[count - 1]);
      const bool joins = count > 0 && hdw_box_diagonal(&merged) < 1;
      HDW_RESERVE(scratch, boxes, count + 1);
      count += !joins;
      boxes[count - 1] = joins ? merged : hdw_point_box(x);
    }
  return hdw_box_tree_build(scratch, count, boxes, tree);
}

/* A body wholly inside another never comes near its surface. */
static hdwgf_status refuse_nested_bodies(const hdw_scene *scene, const hdw_surface *outline) {
  int checked = 0;
  for (const hdw_patch *patch = outline->patches; patch < outline->patches + outline->patch_count;
       patch++) { /* obstacles come first */
    if (patch->role != HDW_OBSTACLE || patch->body == checked) continue;
    checked = patch->body;
    for (int other = 0; other <= scene->problem->obstacle_count; other++)
      if (other != checked && hdw_depth_in_body(scene, outline, other, patch->center) > 0)
        return HDW_FAIL(HDWGF_BAD_INPUT, "%s: overlaps %s", scene->obstacles[checked - 1].origin,
                        other ? scene->obstacles[other - 1].origin
                              : "the ground or lies beyond it; the solid is where the last coordinate is positive");
  }
  return HDWGF_OK;
}

static hdwgf_status refuse_buried_forces(const hdw_scene *scene, const hdw_surface *outline) {
  for (const hdw_excitation *e = scene->excitations; e < scene->excitations + scene->problem->source_count; e++)
    for (const hdw_force *force = e->forces; force < e->forces + e->force_count; force++) {
      hdw_foot foot;
      const int body = hdw_body_at(scene, outline, force->position);
      const hdw_patch *under =
          hdw_surface_nearest(outline, hdw_with_roles(HDW_BOUNDARY_ROLES), force->position, 1, &foot);
      if (body != HDW_ANY_BODY)
        return HDW_FAIL(HDWGF_BAD_INPUT, "%s: the force lies %s%s", force->origin,
                        body ? "inside " : "under the ground", body ? scene->obstacles[body - 1].origin : "");
      if (under && foot.distance < 1e-9 * hdw_patch_radius(under))
        return HDW_FAIL(HDWGF_BAD_INPUT, "%s: the force lies on %s; only free ground can bear one", force->origin,
                        under->body ? scene->obstacles[under->body - 1].origin : "the ground");
    }
  return HDWGF_OK;
}

static hdwgf_status mesh_atlas(mesher *m, const hdw_atlas *atlas) {
  for (int c = 0; c < atlas->count; c++) HDW_TRY(refine(m, &(piece){&atlas->charts[c], {0, 0}, {1, 1}}, NULL, 0));
  return hdw_surface_index(m->surface);
}

/* First for waves and shape alone, which gives the outline; then for what lies near. */
static hdwgf_status mesh_twice(mesher *m, const hdw_window *window, hdw_atlas atlases[2], hdw_surface *surface) {
  const hdw_scene *scene = m->around.scene;
  hdw_surface *outline = m->surface;
  HDW_NEW(m->scratch, m->coefficients, 3 * HDW_MAX_TERMS * HDW_MAX_TERMS);
  HDW_TRY(index_receivers(scene, m->scratch, &m->around.receivers));
  HDW_TRY(hdw_atlas_add_obstacles(atlases, scene));
  HDW_TRY(hdw_atlas_add_ground(atlases, scene, window, &m->around.resolution->lattice));
  HDW_TRY(mesh_atlas(m, atlases));
  HDW_TRY(refuse_nested_bodies(scene, outline));
  HDW_TRY(refuse_buried_forces(scene, outline));
  HDW_TRY(hdw_atlas_add_absorbers(&atlases[1], scene, outline));
  if (atlases[1].count > 0) HDW_TRY(mesh_atlas(m, &atlases[1]));
  const piece *pieces = m->pieces;
  m->pieces = NULL;
  m->around.outline = outline;
  m->surface = surface;
  for (int p = 0; p < outline->patch_count + outline->ghost_count; p++)
    HDW_TRY(refine(m, &pieces[p], &outline->patches[p], 0));
  return hdw_surface_arrange(surface);
}

hdwgf_status hdw_surface_create(const hdw_scene *scene, const hdw_window *window, const hdw_resolution *resolution,
                                hdw_surface *surface) {
  *surface = (hdw_surface){
      .dimension = scene->medium.dimension, .family = resolution->family, .fit_accuracy = resolution->fit_accuracy};
  hdw_surface outline = *surface;
  hdw_atlas atlases[2] = {0}; /* the boundary, and the absorbers */
  mesher m = {.around = {scene, resolution}, .surface = &outline, .scratch = &atlases->pool};
  const hdwgf_status status = mesh_twice(&m, window, atlases, surface);
  hdw_pool_free(&outline.pool);
  for (int i = 0; i < 2; i++) hdw_pool_free(&atlases[i].pool);
  return status;
}
