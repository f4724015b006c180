# The frequency response of the ground over the tunnel of tunnel.yaml, for three angles of incidence.
dimension: 2
material: {vp: 1500, vs: 800, density: 2200}
frequency: {from: 2, to: 60, count: 59}   # a range includes both ends; a list works too
tolerance: 1e-3
ground: {boundary: free}
obstacles:
  - {shape: circle, center: [0, 20], radius: 5, boundary: free}
sources:
  - s: {theta: [0, 10 deg, 20 deg]}   # three sources, which share each frequency's operator
receivers:
  stations: {points: [[0, 0], [25, 0], [0, 15]]}   # two on the surface, one at the tunnel's crown
