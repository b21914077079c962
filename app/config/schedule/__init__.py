"""Reading a schedule, ours or a planner's own, into a plan."""

from maintplan.config.schedule.directory import Directory, Outside
from maintplan.config.schedule.rows import plan_from, read_schedule, schedule_options, schedule_table, work_by_row

__all__ = [
    "Directory",
    "Outside",
    "plan_from",
    "read_schedule",
    "schedule_options",
    "schedule_table",
    "work_by_row",
]
