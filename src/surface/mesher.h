/* Cuts the scene's charts into patches until each meets its demand. */
#pragma once
#include "surface/demand.h"

/* HDWGF_BAD_INPUT for bodies that touch or overlap. The caller frees surface->pool, after a failure too. */
hdwgf_status hdw_surface_create(const hdw_scene *scene, const hdw_window *window, const hdw_resolution *resolution,
                                hdw_surface *surface);
