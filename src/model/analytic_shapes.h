/* The shapes that have a formula. */
#pragma once
#include "model/shape.h"

extern const hdw_shape hdw_circle, hdw_ellipse, hdw_kite, hdw_sphere, hdw_ellipsoid, hdw_bean;
