# The paper's figures 2 and 3: a rigid kite over a rigid plane. See docs/paper.md.
dimension: 2
material: {lambda: 2, mu: 1, density: 1}
omega: 4*pi
obstacles:
  - {shape: kite, center: [0, 1], scale: 0.4}

# Each entry is one right-hand side, and its parts add up.
sources:
  - p: {theta: pi/4}   # figure 2
  - p: {theta: 0}      # figure 3, from normal to grazing incidence
    s: {amplitude: sqrt(2), theta: 0}
  - p: {theta: 63*pi/128}
    s: {amplitude: sqrt(2), theta: 0}
  - p: {theta: 63*pi/128}
    s: {amplitude: sqrt(2), theta: -63*pi/128}

receivers:
  slice: {grid: {min: [-3, 0], max: [3, 3], counts: [241, 121]}}
