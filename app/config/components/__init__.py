"""What is maintained and how: components, tasks, directives and kinds of visit, before any status is known."""

from maintplan.config.components.catalogue import Catalogue
from maintplan.config.components.component import TASK_ACTION, Component
from maintplan.config.components.directives import Directives, directives_by_item
from maintplan.config.components.supplies import Supplies
from maintplan.config.components.variants import Variant
from maintplan.config.components.visits import build_stations, build_visits, keep_to_working_days

__all__ = [
    "TASK_ACTION",
    "Catalogue",
    "Component",
    "Directives",
    "Supplies",
    "Variant",
    "build_stations",
    "build_visits",
    "directives_by_item",
    "keep_to_working_days",
]
