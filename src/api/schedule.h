/* When to write a checkpoint, and when to stop. Times are seconds since the run began. */
#pragma once
#include "solver/solver.h"

typedef struct {
  double interval, limit; /* 0 for none */
  double last_poll, longest_gap, last_save, longest_save;
} hdw_schedule;

/* Stops early enough for one more stretch between polls and a checkpoint, each half as long again as the longest so
 * far, with 5% of the limit (a minute at most) to spare. The first poll never stops for the limit. */
hdw_request hdw_schedule_poll(hdw_schedule *schedule, double now);

void hdw_schedule_saved(hdw_schedule *schedule, double began, double ended);
