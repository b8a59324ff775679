"""Trajectories: compiled right-hand sides, the stepper, pulses, `simulate` and `sweep`.

It offers the later folders `Integration` (a run that can be continued), `Trajectory` (what runs and cycles share)
and `run_grid` (a job at every point of a grid). `attractors` also reads and sets the stepper's `Work`.
"""
