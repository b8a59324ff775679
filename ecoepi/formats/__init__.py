"""XPPAUT and SBML files."""
