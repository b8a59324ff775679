"""Equilibria, spectra, thresholds, bifurcations, cycles and regimes."""
