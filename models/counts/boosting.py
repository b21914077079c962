"""Poisson gradient boosting: small trees, each fitted to what those before it leave unexplained.

The trees are scikit-learn's. Its own boosting estimator keeps them in private fields, so it could be saved only by
pickling, which a model file must never need.
"""

import math
from collections.abc import Sequence

import numpy as np

from maintplan.models.counts.fit import Folds, Sample, log_likelihood
from maintplan.models.curves import Floats
from maintplan.models.evidence import Ints
from maintplan.models.fitted import Tree

_LEARNING_RATE = 0.3
_DEPTH = 3
_MOST_TREES = 80
_PATIENCE = 5  # trees without a gain in cross-validation, before the search for their number stops
_LEAST_IN_A_LEAF = 10.0  # expected failures
_MOST_ROWS = 10_000  # for one tree; a larger table is sampled afresh for each


class Booster:
    """Grows trees on the rows `seen` of a sample, and keeps the mean that they give for every row."""

    def __init__(self, sample: Sample, seen: Ints, seed: int) -> None:
        self._sample = sample
        self._seen = seen
        self._rng = np.random.default_rng(seed)
        self.level = math.log(max(sample.failures[seen].sum(), 0.5) / sample.exposure[seen].sum())
        self.means: Floats = sample.exposure * math.exp(self.level)
        self.trees: list[Tree] = []

    def grow(self, trees: int = 1) -> "Booster":
        """Add so many trees, each a damped Newton step in the log rate."""
        for _ in range(trees):
            tree = self._next_tree()
            self.trees.append(tree)
            self.means = self.means * np.exp(tree.predict(self._sample.matrix))
        return self

    def _next_tree(self) -> Tree:
        from sklearn.tree import DecisionTreeRegressor  # slow to import, and only large tables need it

        sample = self._sample
        rows = self._seen if len(self._seen) <= _MOST_ROWS else self._rng.choice(self._seen, _MOST_ROWS, replace=False)
        means = self.means[rows]
        weights = means / (1 + sample.dispersion * means)
        least_share = min(_LEAST_IN_A_LEAF / weights.sum(), 0.5)
        regressor = DecisionTreeRegressor(max_depth=_DEPTH, min_weight_fraction_leaf=least_share, random_state=0)
        nodes = regressor.fit(sample.matrix[rows], sample.failures[rows] / means - 1, sample_weight=weights).tree_
        return Tree(
            term=tuple(nodes.feature.clip(0).tolist()),
            threshold=tuple(nodes.threshold.tolist()),
            left=tuple(nodes.children_left.tolist()),
            right=tuple(nodes.children_right.tolist()),
            value=tuple((_LEARNING_RATE * nodes.value.ravel().clip(max=1)).tolist()),
        )


def cross_validate(sample: Sample, folds: Folds, seed: int) -> tuple[int, Floats]:
    """Find the number of trees that predicts unseen rows best.

    Args:
        sample: The rows.
        folds: Their split.
        seed: Seeds the sampling of a large table.

    Returns:
        That number, and with it each row's mean from the trees that have not seen the row.
    """
    boosters = [Booster(sample, seen, seed) for seen, _ in folds]
    best_count = 0
    best_means = _unseen_means(boosters, folds)
    best_height = log_likelihood(sample.failures, best_means, sample.dispersion)
    for count in range(1, _MOST_TREES + 1):
        means = _unseen_means([booster.grow() for booster in boosters], folds)
        height = log_likelihood(sample.failures, means, sample.dispersion)
        if height > best_height:
            best_count = count
            best_means = means
            best_height = height
        elif count - best_count >= _PATIENCE:
            break
    return best_count, best_means


def _unseen_means(boosters: Sequence[Booster], folds: Folds) -> Floats:
    means = np.empty(len(boosters[0].means))
    for booster, (_, unseen) in zip(boosters, folds, strict=True):
        means[unseen] = booster.means[unseen]
    return means
