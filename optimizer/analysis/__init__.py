"""What a plan implies: simulation, trade-offs and the demand for spares."""
