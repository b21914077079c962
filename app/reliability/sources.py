"""The former home of `maintplan.fitting.sources`."""

from maintplan.fitting.sources import ItemModel, Source, draw_curves, meaning_of

__all__ = ["ItemModel", "Source", "draw_curves", "meaning_of"]
