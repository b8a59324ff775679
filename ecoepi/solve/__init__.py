"""Compiled right-hand sides, the stepper, simulate and sweep."""
