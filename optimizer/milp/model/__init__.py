"""The exact model in Pyomo: its variables, and one named block for each rule. `formulation` puts them together."""
