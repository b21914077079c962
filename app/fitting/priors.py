"""A fit's `prior`, as each of its components takes it."""

import math

from maintplan.fitting.reader import FailureRecords
from maintplan.fitting.saved import SavedFile, read_saved
from maintplan.models.curves import mean_life
from maintplan.models.errors import Fault, InputError
from maintplan.models.fitted import RateModel, WeibullModel
from maintplan.models.lives.priors import Prior
from maintplan.records.names import WHOLE, pick_component
from maintplan.records.options import PriorSpec

_USUAL_FAILURES = 2.0
_MOST_FROM_A_MODEL = 5.0  # failures; however well another type is known, it is not this one
_USUAL_SHAPE_SPREAD = 0.2


class Priors:
    """The prior of one fit. A model file is read once."""

    def __init__(self, records: FailureRecords) -> None:
        self._spec = records.options.prior
        self._known_shape = records.options.known_shape
        self._file: SavedFile | None = None
        if self._spec and self._spec.saved is not None:
            self._file = read_saved(self._spec.saved, records.folder, "prior")
            units = (self._file.unit, records.prepared.unit)
            if all(units) and units[0] != units[1]:
                message = f"the prior's model counts {units[0]}, but the data count {units[1]}"
                raise InputError(Fault(records.name, message, "Give a model in the same unit."))

    def of(self, component: str) -> Prior | None:
        """The component's prior. Stated values go before those of the model file.

        Raises:
            InputError: If the model file lacks the component, or its model is no constant rate or Weibull.
        """
        spec = self._spec
        if spec is None:
            return None
        lent = self._from_file(self._file, spec, component) if self._file else Prior(failures=_USUAL_FAILURES)
        mtbf = spec.mtbf or lent.mtbf
        spread = spec.shape_spread or (lent.shape_spread if spec.shape is None else _USUAL_SHAPE_SPREAD)
        return Prior(
            mtbf=mtbf,
            failures=(spec.failures or lent.failures) if mtbf else 0.0,
            shape=self._known_shape or spec.shape or lent.shape,
            shape_spread=0.0 if self._known_shape else spread,
        )

    @staticmethod
    def _from_file(file: SavedFile, spec: PriorSpec, component: str) -> Prior:
        only = next(iter(file.components)) if len(file.components) == 1 and component == WHOLE else component
        fitted = file.components[pick_component(spec.component or only, file.components, {}, "prior")]
        model = fitted.planning
        failures = min(max(fitted.failures or _USUAL_FAILURES, 0.5), _MOST_FROM_A_MODEL)
        if isinstance(model, RateModel) and model.rate > 0:
            return Prior(1 / model.rate, failures)
        if isinstance(model, WeibullModel):
            spread = math.hypot(_USUAL_SHAPE_SPREAD, math.sqrt(model.covariance[1][1]))
            return Prior(mean_life(model.curve), failures, model.shape, spread)
        message = f"only a constant rate or a Weibull can be a prior, and this is a {fitted.description}"
        raise InputError(Fault("prior", message, "State its `mtbf` instead."))
