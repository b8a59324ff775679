"""Where runs end up: cycles, regime maps, orbit diagrams and Lyapunov exponents.

It offers the later folders `Shooter` (periodic orbits), `time_scale` and `limit_cycle`.
"""
