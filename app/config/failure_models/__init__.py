"""The failure models that a config can state by name, one in each file.

Every file here is found by `stated_models`. To add a model, add a file with a subclass of `StatedFailure`: the schema,
the error messages, the solvers, the checker and the simulation then all know it.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import get_args

from maintplan.config.failure_models.keys import StatedFailure


def stated_models() -> dict[str, type[StatedFailure]]:
    """Find the models in this folder.

    Returns:
        Each model's class, by the name that a config gives under `model`, in alphabetical order.

    Raises:
        TypeError: If a name is not in lower case, or two models share one.
    """
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    models: dict[str, type[StatedFailure]] = {}
    for model in StatedFailure.__subclasses__():
        (name,) = get_args(model.model_fields["model"].annotation)
        if name in models or name != name.lower():
            raise TypeError(f"{model.__name__} needs a name of its own in lower case, not '{name}'")
        models[name] = model
    return dict(sorted(models.items()))
