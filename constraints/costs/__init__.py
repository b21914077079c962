"""The parts of the objective."""
