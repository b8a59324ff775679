"""From text to SymPy equations, parameters and labels."""
