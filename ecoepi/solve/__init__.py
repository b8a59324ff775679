"""Trajectories: compiled right-hand sides, the stepper, pulses, `simulate` and `sweep`.

It offers the later folders `Integration` (a run that can be continued) and `run_grid` (a job at every point of a grid).
"""
