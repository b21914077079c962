"""The local search: simulated annealing over each aircraft's visit dates. `Workspace` is its face in Python.

Its kernels take up to four bundles of arrays. They only read the `ModelArrays`, change the `PlanArrays`, keep their own
settings and memory in the `SearchArrays`, and put questions to the item solver through the `Scratch`.
"""
