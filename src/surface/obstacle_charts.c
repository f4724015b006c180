#include "model/shape.h"
#include "surface/chart.h"

#include <string.h>

hdwgf_status hdw_atlas_add(hdw_atlas *atlas, hdw_chart chart) {
  HDW_RESERVE(&atlas->pool, atlas->charts, atlas->count + 1);
  atlas->charts[atlas->count++] = chart;
  return HDWGF_OK;
}

static void map_obstacle(const hdw_chart *chart, const double parameter[2], double point[3]) {
  hdw_obstacle_map(chart->shape, chart->index, parameter, point);
}

static hdwgf_status add_body(hdw_atlas *atlas, int dimension, const hdw_obstacle *obstacle, int body, hdw_role role) {
  hdw_chart chart = {
      .map = map_obstacle, .shape = obstacle, .role = role, .body = body, .orientation = dimension == 3 ? -1 : 1};
  memcpy(chart.origin, obstacle->center, sizeof chart.origin);
  for (const int count = obstacle->shape->chart_count(obstacle); chart.index < count; chart.index++)
    HDW_TRY(hdw_atlas_add(atlas, chart));
  return HDWGF_OK;
}

/* A single layer fails on a cavity at the eigenfrequencies of the clamped body. A damping sheet inside the body removes
 * them and leaves the field outside as it is. The sheet is a smaller copy, about a quarter wavelength under the
 * surface, where standing waves are largest. */
static hdwgf_status add_absorber(hdw_atlas *atlas, int dimension, const hdw_obstacle *obstacle, int body) {
  hdw_obstacle unturned = *obstacle, *copy;
  memset(unturned.center, 0, sizeof unturned.center);
  for (int i = 0; i < 9; i++) unturned.rotation[i / 3][i % 3] = i % 4 == 0;
  const hdw_box box = hdw_obstacle_box(&unturned, dimension);
  HDW_NEW(&atlas->pool, copy, 1);
  *copy = *obstacle;
  for (int i = 0; i < dimension; i++) {
    const double half_width = (box.high[i] - box.low[i]) / 2, shrink = fmin(0.5, M_PI_2 / half_width);
    if (half_width < 1.2) return HDWGF_OK; /* a body that fits in a slab under half a wavelength thick has no mode */
    copy->stretch[i] *= 1 - shrink;
    for (int j = 0; j < dimension; j++)
      copy->center[j] += obstacle->rotation[j][i] * shrink * (box.low[i] + half_width);
  }
  return add_body(atlas, dimension, copy, body, HDW_ABSORBER);
}

hdwgf_status hdw_atlas_add_obstacles(hdw_atlas *atlas, const hdw_scene *scene) {
  for (int o = 0; o < scene->problem->obstacle_count; o++) {
    const hdw_obstacle *obstacle = &scene->obstacles[o];
    HDW_TRY(add_body(atlas, scene->medium.dimension, obstacle, 1 + o, HDW_OBSTACLE));
    if (obstacle->boundary == HDW_FREE) HDW_TRY(add_absorber(atlas, scene->medium.dimension, obstacle, 1 + o));
  }
  return HDWGF_OK;
}
