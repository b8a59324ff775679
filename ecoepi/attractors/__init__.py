"""Where runs end up: cycles, regime maps, orbit diagrams and Lyapunov exponents.

Each watches a run through `settling`. It offers the later folders `Shooter` (periodic orbits), `time_scale`,
`limit_cycle`, and the results that `show` draws.
"""
