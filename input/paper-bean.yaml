# The paper's figure 5: a rigid bean under a P wave. See docs/paper.md.
dimension: 3
material: {lambda: 2, mu: 1, density: 1}
omega: 4*pi
tolerance: 1e-3
obstacles:
  # Scaled, turned about x so that it lies along y, turned about z so that it lies along x, then moved.
  - {shape: bean, scale: 0.6, rotate: [90 deg, 0, 90 deg], center: [0, 0, 1]}
sources:
  - p: {theta: -pi/3}
receivers:
  slice: {grid: {min: [-2, 0.2, 0], max: [2, 0.2, 2.5], counts: [129, 1, 81]}}
