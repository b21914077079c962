"""The model that the search reads: modes of visit, tasks as tables of due periods, and components as clocks."""

from maintplan.optimizer.compiler.fleet.model import FleetModel, compile_fleet

__all__ = ["FleetModel", "compile_fleet"]
