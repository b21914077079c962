"""The local search: simulated annealing that moves visits and lets the work follow."""
