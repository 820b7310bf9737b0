"""Gradient boosting on features of pairs, taught by hiding some of the training edges."""

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from inference.benchmark.datasets import LinkTask, seeded_task
from inference.benchmark.features import pair_features

# Several small hold-outs give many examples, from networks nearly as dense as the one to be scored.
NUM_HOLD_OUTS, HIDDEN_SHARE, NON_EDGES_EACH = 5, 0.1, 40_000


def boosting(task: LinkTask) -> np.ndarray:
    features, labels = [], []
    for seed in range(1, NUM_HOLD_OUTS + 1):
        inner = seeded_task(task.train, seed, HIDDEN_SHARE, NON_EDGES_EACH)
        features.append(pair_features(inner.train, inner.pairs))
        labels.append(inner.is_link)
    model = HistGradientBoostingClassifier(
        learning_rate=0.05, max_iter=400, l2_regularization=10, max_features=0.5, random_state=0
    )
    model.fit(np.vstack(features), np.concatenate(labels))
    return model.decision_function(pair_features(task.train, task.pairs))
