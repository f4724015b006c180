# The P and S patterns that a tilted elliptical void sends back into a solid with a free surface.
dimension: 2
material: {lambda: 2, mu: 1, density: 1}
omega: 2*pi
ground: {boundary: free}
obstacles:
  - {shape: ellipse, center: [0, 1.2], semi_axes: [0.8, 0.25], rotate: 20 deg, boundary: free}
sources:
  - p: {theta: 0}
receivers:
  slice: {grid: {min: [-4, 0], max: [4, 4], counts: [161, 81]}}
far_field: {theta: {from: -89 deg, to: 89 deg, count: 357}}   # from the vertical
