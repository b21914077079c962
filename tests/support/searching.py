"""The local search on its own."""

import math

from maintplan.optimizer.compiler.fleet import compile_fleet
from maintplan.optimizer.search.genes import genes_of
from maintplan.optimizer.search.local import LocalSearch


def cost_in_search(problem, plan):
    """What the search makes of a plan as it stands; inf if it takes it for illegal."""
    found = LocalSearch(compile_fleet(problem)).mended(genes_of(problem, plan), 0.0, lambda: False)
    return math.inf if found.overloads else found.cost
