"""What fitting one component gives, whichever kind of data it had."""

from typing import TYPE_CHECKING, TypeAlias

# The regression and the forecast load large libraries, which a fit of lives does not need.
if TYPE_CHECKING:
    from maintplan.models.counts.analysis import CountAnalysis
    from maintplan.models.lives.analysis import LifeAnalysis
    from maintplan.models.series.forecasting import Forecast

Analysis: TypeAlias = "LifeAnalysis | CountAnalysis | Forecast"
