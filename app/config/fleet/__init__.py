"""The aircraft and their flying, the calendar, and what the fleet shares."""

from maintplan.config.fleet.aircraft import Fleet, FleetMember, refuse_oversize

__all__ = ["Fleet", "FleetMember", "refuse_oversize"]
