"""The status: where each clock stands on the first day, however the planner keeps it."""

from maintplan.config.status.rows import AGREEMENT, ClockStatus
from maintplan.config.status.standing import Place, Standing
from maintplan.config.status.states import DONE, State
from maintplan.config.status.table import LeftOutStatus, StatusTable

__all__ = ["AGREEMENT", "DONE", "ClockStatus", "LeftOutStatus", "Place", "Standing", "State", "StatusTable"]
