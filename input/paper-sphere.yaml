# The paper's figure 4: a rigid sphere under P and S waves, from normal to grazing incidence. See docs/paper.md.
dimension: 3
material: {lambda: 2, mu: 1, density: 1}
omega: 4*pi
tolerance: 1e-3
obstacles:
  - {shape: sphere, center: [0, 0, 1], radius: 0.52}

# `polarization` is the direction of the S wave's potential, the paper's d_s. This one moves the solid in the x-z plane.
sources:
  - p: {theta: 0}
    s: {amplitude: sqrt(2), theta: 0, polarization: [0, 1, 0]}
  - p: {theta: 63*pi/128}
    s: {amplitude: sqrt(2), theta: 0, polarization: [0, 1, 0]}
  - p: {theta: 63*pi/128}
    s: {amplitude: sqrt(2), theta: -63*pi/128, polarization: [0, 1, 0]}

# The slice lies beside the plane of symmetry y = 0, on which the first and third components of phi_s vanish.
receivers:
  slice: {grid: {min: [-2, 0.25, 0], max: [2, 0.25, 2.5], counts: [129, 1, 81]}}
