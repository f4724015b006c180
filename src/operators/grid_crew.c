#include "operators/grid_crew.h"

hdw_load hdw_crew_load(hdw_grid_kind kind, const hdw_grid_settings *settings, const hdw_grid_shape *shape, double rows,
                       hdw_crew crew) {
  const int *padded = shape->padded, levels = shape->points[HDW_Z], workers = crew.teams * crew.members;
  const double planes = 2 * ceil((0.5 * padded[HDW_X] + 1) / crew.teams), point_bytes = settings->is_single ? 24 : 48;
  const double own_rows = ceil(rows / workers), own_levels = ceil((double)levels / crew.members);
  const double width = crew.members > 1 ? 8 * ceil(padded[HDW_Y] / (8.0 * crew.members)) : padded[HDW_Y];
  const double depth = hdw_has_plane_levels(kind) ? 0.5 * levels : padded[HDW_Z];
  const double transposed = (own_rows * padded[HDW_X] + planes * rows / crew.members) * (1 - 1.0 / workers);
  const double within_team = planes * (own_levels * padded[HDW_Y] + levels * width) * (1 - 1.0 / crew.members);
  return (hdw_load){own_rows * padded[HDW_X] + planes * (own_levels * padded[HDW_Y] + width * depth),
                    point_bytes * (transposed + within_team), 2.0 * (crew.teams + crew.members - 2)};
}

hdw_crew hdw_crew_for(hdw_grid_kind kind, const hdw_grid_settings *settings, const hdw_grid_shape *shape, double rows,
                      int ranks, int threads) {
  const int planes = shape->padded[HDW_X] / 2 + 1;
  const int most_members = (int)hdw_clamp(fmin(shape->points[HDW_Z], shape->padded[HDW_Y] / 8.0), 1, ranks);
  if (settings->members > 0) {
    const int members = settings->members < most_members ? settings->members : most_members;
    return (hdw_crew){ranks / members < planes ? ranks / members : planes, members};
  }
  hdw_crew best = {1, 1};
  double least = INFINITY;
  for (hdw_crew crew = {1, 1}; crew.members <= most_members; crew.members++)
    for (crew.teams = 1; crew.teams <= planes && crew.teams * crew.members <= ranks; crew.teams++) {
      const hdw_load load = hdw_crew_load(kind, settings, shape, rows, crew);
      const double seconds = load.points * hdw_point_time(settings) / threads + load.bytes * HDW_BYTE_TIME +
                             load.messages * HDW_MESSAGE_TIME;
      if (seconds < least) best = crew, least = seconds;
    }
  return best;
}
