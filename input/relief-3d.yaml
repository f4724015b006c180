# A hill on traction-free ground, under a plane S wave from below.
# On free ground read z as depth: the solid fills z > 0, so a hill has a negative height.
dimension: 3
material: {vp: 2, vs: 1, density: 1}
frequency: 0.75
tolerance: 1e-2
ground:
  boundary: free
  features:
    - {shape: gaussian, center: [0, 0], height: -0.5, width: 0.7}
sources:
  - s: {theta: 0, polarization: sv}   # `sv` and `sh` name the motion: here it is along x
receivers:
  map: {grid: {min: [-2, -2], max: [2, 2], counts: [61, 61]}, on_ground: true}
