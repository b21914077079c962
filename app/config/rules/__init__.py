"""An operator's own planning rules, under the config's `rules` key. Each file of this folder is one rule.

The file's name is the rule's key. It holds a `Settings` model for the key's value, and a function
`apply(problem, settings, context, key)` that states the rule as limits, bans or resources of the problem. The checker,
every solver and the diagnosis know those already, so a new rule changes none of them.
"""

import inspect
import pkgutil
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias

from pydantic import Field, create_model

from maintplan.config.context import Context
from maintplan.constraints.problem import Problem
from maintplan.reading.fields import Spec

_RULES: dict[str, ModuleType] = {
    module.name: import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)
}
_KEYS: dict[str, Any] = {
    name: (rule.Settings | None, Field(None, description=inspect.getdoc(rule))) for name, rule in _RULES.items()
}
if TYPE_CHECKING:  # a type checker cannot follow a class that is made at run time
    RulesSpec: TypeAlias = Spec
else:
    RulesSpec = create_model("RulesSpec", __base__=Spec, __doc__="An operator's own planning rules.", **_KEYS)


def with_rules(context: Context, stated: Spec, problem: Problem) -> Problem:
    """Add each rule that the config states to a problem.

    Args:
        context: Takes the faults and warnings.
        stated: The value of the `rules` key.
        problem: The problem without them.

    Returns:
        The problem with them.
    """
    for name, rule in _RULES.items():
        settings = getattr(stated, name)
        if settings is None:
            continue
        key = ("rules", name)
        changed: Problem = rule.apply(problem, settings, context, key)
        if changed is problem:
            context.warn_of_no_effect(key, "it concerns nothing within the horizon")
        problem = changed
    return problem
