/* The plan before the solve: its description, and whether it fits. Nothing here is collective. */
#pragma once
#include "api/seating.h"

/* The frequency that needs most. */
double hdw_highest_omega(const hdw_problem *problem);

/* Tells the listener the plan and its memory. If it does not fit, `fits` is false and the error message says what
 * would. */
hdwgf_status hdw_foresee(const hdw_problem *problem, double omega, const hdw_seating *layout,
                         const hdwgf_listener *listener, hdwgf_forecast *forecast);

void hdw_tell_plan(const hdwgf_listener *listener, int dimension, const hdw_plan_summary *plan);
