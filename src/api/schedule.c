#include "api/schedule.h"

#include <math.h>

hdw_request hdw_schedule_poll(hdw_schedule *s, double now) {
  const bool first = s->last_poll == 0;
  if (!first) s->longest_gap = fmax(s->longest_gap, now - s->last_poll);
  s->last_poll = now;
  const double margin = 1.5 * (s->longest_gap + s->longest_save) + fmin(0.05 * s->limit, 60);
  if (s->limit > 0 && !first && now + margin >= s->limit) return HDW_SAVE_AND_STOP;
  return s->interval > 0 && now - s->last_save >= s->interval ? HDW_SAVE : HDW_GO_ON;
}

void hdw_schedule_saved(hdw_schedule *s, double began, double ended) {
  s->longest_save = fmax(s->longest_save, ended - began);
  s->last_save = s->last_poll = ended;
}
