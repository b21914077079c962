"""From a component's `failure` key to the curves of each aircraft."""

from maintplan.config.failures.builder import Failures, ItemFailure

__all__ = ["Failures", "ItemFailure"]
