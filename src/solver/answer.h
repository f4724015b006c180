/* Turns a solution into the user's units and layout. All functions are collective. */
#pragma once
#include "solver/pass.h"

hdwgf_status hdw_receiver_answer(const hdw_pass *pass, const hdw_receivers *set, hdw_pool *pool,
                                 hdw_receiver_values *values);

/* These two follow hdw_compute_free_values. */
hdwgf_status hdw_surface_answer(const hdw_pass *pass, hdw_pool *pool, hdw_surface_values *values);
hdwgf_status hdw_far_field_answer(const hdw_pass *pass, hdw_pool *pool, hdw_far_field_values *values);
