/* The ground as a quadtree of square cells, each flat or the graph of the Gaussians. */
#include "surface/chart.h"

typedef struct {
  hdw_atlas *atlas;
  const hdw_scene *scene;
  const hdw_window *window;
  const hdw_lattice *lattice;
  hdw_box *cut_outs; /* for each feature that is a canyon */
} ground;

static void map_cell(const hdw_chart *chart, const double parameter[2], double point[3]) {
  const hdw_scene *scene = chart->shape;
  double x[3];
  for (int i = 0; i < 3; i++) point[i] = i < hdw_vertical(scene) ? chart->half_side * parameter[i] : 0;
  hdw_add_scaled(chart->origin, 1, point, x);
  point[hdw_vertical(scene)] = hdw_hill_height(scene, x);
}

static hdw_box square_around(const hdw_scene *scene, const double *center, double half_side) {
  hdw_box box = {0};
  for (int i = 0; i < hdw_vertical(scene); i++) {
    box.low[i] = center[i] - half_side;
    box.high[i] = center[i] + half_side;
  }
  return box;
}

/* The share of `box` that `other` covers. */
static double overlap(const hdw_scene *scene, const hdw_box *box, const hdw_box *other) {
  double share = 1;
  for (int i = 0; i < hdw_vertical(scene); i++)
    share *=
        fmax(0, fmin(box->high[i], other->high[i]) - fmax(box->low[i], other->low[i])) / (box->high[i] - box->low[i]);
  return share;
}

static bool reaches(const ground *g, const hdw_feature *hill, const hdw_box *box) {
  const hdw_box axis = square_around(g->scene, hill->center, 0);
  return hdw_box_distance(&axis, box) < hdw_feature_radius(hill, g->lattice->negligible_height * fmin(1, hill->width));
}

static hdwgf_status add_cell(const ground *g, const double center[3], double half_side) {
  const hdw_box box = square_around(g->scene, center, half_side);
  hdw_chart chart = {map_cell,          g->scene,          .origin = {center[0], center[1], 0},
                     .role = HDW_PLANE, .orientation = -1, .half_side = half_side};
  bool must_split = false;
  for (int f = 0; f < g->scene->problem->feature_count; f++) {
    const hdw_feature *feature = &g->scene->features[f];
    if (feature->kind == HDW_CANYON) {
      if (overlap(g->scene, &box, &g->cut_outs[f]) > 1 - 1e-9) return HDWGF_OK;
      must_split |= overlap(g->scene, &g->cut_outs[f], &box) > 1e-9;
    } else if (reaches(g, feature, &box)) {
      chart.role = HDW_RELIEF;
      must_split |= half_side > 3 * feature->width; /* or the samples might miss the hill */
    }
  }
  if (!must_split) return hdw_atlas_add(g->atlas, chart);
  for (int corner = 0; corner < 1 << hdw_vertical(g->scene); corner++) {
    double child[3] = {0};
    for (int i = 0; i < hdw_vertical(g->scene); i++) child[i] = center[i] + (corner >> i & 1 ? 0.5 : -0.5) * half_side;
    HDW_TRY(add_cell(g, child, half_side / 2));
  }
  return HDWGF_OK;
}

/* Whole cells of a level that is small beside the canyon. */
static hdw_box cut_out(const ground *g, const hdw_feature *canyon) {
  double side = g->lattice->cell_side;
  while (side > canyon->width / 3) side /= 2;
  hdw_box box = square_around(g->scene, canyon->center, 1.4 * canyon->width);
  for (int i = 0; i < hdw_vertical(g->scene); i++) {
    const double start = -g->lattice->cells[i] * g->lattice->cell_side / 2;
    box.low[i] = start + side * floor((box.low[i] - start) / side);
    box.high[i] = start + side * ceil((box.high[i] - start) / side);
  }
  return box;
}

static hdwgf_status add_canyons(ground *g) {
  const hdw_feature *features = g->scene->features;
  const int count = g->scene->problem->feature_count;
  HDW_NEW(&g->atlas->pool, g->cut_outs, count);
  for (int f = 0; f < count; f++)
    if (features[f].kind == HDW_CANYON) g->cut_outs[f] = cut_out(g, &features[f]);
  for (int f = 0; f < count; f++) {
    if (features[f].kind != HDW_CANYON) continue;
    for (int other = 0; other < count; other++)
      if (other != f &&
          (features[other].kind == HDW_CANYON ? overlap(g->scene, &g->cut_outs[f], &g->cut_outs[other]) > 1e-9
                                              : reaches(g, &features[other], &g->cut_outs[f])))
        return HDW_FAIL(HDWGF_BAD_INPUT,
                        "%s: is too close to %s; a canyon needs flat ground to 1.8 radii along each axis",
                        features[f].origin, features[other].origin);
    HDW_TRY(hdw_atlas_add_canyon(g->atlas, g->scene->medium.dimension, &features[f], g->cut_outs[f]));
  }
  return HDWGF_OK;
}

hdwgf_status hdw_atlas_add_ground(hdw_atlas *atlas, const hdw_scene *scene, const hdw_window *window,
                                  const hdw_lattice *lattice) {
  ground g = {atlas, scene, window, lattice, NULL};
  HDW_TRY(add_canyons(&g));
  const double side = lattice->cell_side;
  for (int a = 0; a < lattice->cells[0]; a++)
    for (int b = 0; b < lattice->cells[1]; b++) {
      const double center[3] = {side * (2 * a + 1 - lattice->cells[0]) / 2, side * (2 * b + 1 - lattice->cells[1]) / 2};
      const double innermost[3] = {fmax(0, fabs(center[0]) - side / 2), fmax(0, fabs(center[1]) - side / 2)};
      if (hdw_window_value(window, innermost) > lattice->negligible_window) HDW_TRY(add_cell(&g, center, side / 2));
    }
  return HDWGF_OK;
}
