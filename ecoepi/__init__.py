"""Predator-prey models with disease and harvesting: write one as text, then solve, analyse and show it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ecoepi.errors import ModelError, SolverError

if TYPE_CHECKING:
    from ecoepi.analysis.bifurcations import bifurcations
    from ecoepi.analysis.cycles import limit_cycle
    from ecoepi.analysis.equilibria import equilibria
    from ecoepi.analysis.regimes import regime_map
    from ecoepi.analysis.thresholds import reproduction_number
    from ecoepi.formats.sbml import write_sbml
    from ecoepi.formats.xpp_read import read_xpp
    from ecoepi.formats.xpp_write import write_xpp
    from ecoepi.model.model import Model
    from ecoepi.show.explorer import explore
    from ecoepi.show.figures import plot, plot_phase
    from ecoepi.show.flows import plot_flows
    from ecoepi.show.style import colors, figure, save_figure
    from ecoepi.show.tables import parameter_table, table
    from ecoepi.solve.pulses import Pulse
    from ecoepi.solve.simulate import simulate
    from ecoepi.solve.sweep import sweep

# Each name loads on first use, so that importing ecoepi costs nothing.
_HOMES = {
    "Model": "model.model",
    "Pulse": "solve.pulses",
    "bifurcations": "analysis.bifurcations",
    "colors": "show.style",
    "equilibria": "analysis.equilibria",
    "explore": "show.explorer",
    "figure": "show.style",
    "limit_cycle": "analysis.cycles",
    "parameter_table": "show.tables",
    "plot": "show.figures",
    "plot_flows": "show.flows",
    "plot_phase": "show.figures",
    "read_xpp": "formats.xpp_read",
    "regime_map": "analysis.regimes",
    "reproduction_number": "analysis.thresholds",
    "save_figure": "show.style",
    "simulate": "solve.simulate",
    "sweep": "solve.sweep",
    "table": "show.tables",
    "write_sbml": "formats.sbml",
    "write_xpp": "formats.xpp_write",
}
__all__ = [
    "Model", "ModelError", "Pulse", "SolverError", "bifurcations", "claims", "colors", "equilibria", "explore",
    "figure", "limit_cycle", "papers", "parameter_table", "plot", "plot_flows", "plot_phase", "read_xpp",
    "regime_map", "reproduction_number", "save_figure", "simulate", "sweep", "table", "write_sbml", "write_xpp",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name in ("claims", "papers"):
        return import_module(f"ecoepi.{name}")
    if name in _HOMES:
        return getattr(import_module(f"ecoepi.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'ecoepi' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
