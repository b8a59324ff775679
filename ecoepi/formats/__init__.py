"""Models to and from other tools' files: it reads and writes XPPAUT, and writes SBML."""
