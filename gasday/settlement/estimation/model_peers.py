"""Forecasts of a point from what other points used on the same day."""

from typing import NamedTuple

import numpy as np

from gasday.settlement.estimation.model_filter import Floats, Regressor, in_proportion, recency, regression

_HALF_LIFE = 42.0  # days over which a likeness between two points is remembered
_CLOSEST = 2  # peers that are each followed alone
_POOLED = 20  # peers whose errors are regressed on together
_RIDGE = 20.0  # in days of evidence that a peer's errors say nothing
_WILDEST = 5.0  # in usual errors


class TrackRecord(NamedTuple):
    """Points' reads beside the forecasts made from their own history, all [points x days]."""

    reads: Floats
    forecasts: Floats
    errors: Floats  # in units of `usual`, and NaN on days that cannot be judged
    usual: Floats  # [points x 1]


def peer_forecasts(own: TrackRecord, peers: TrackRecord, terms: list[Regressor]) -> list[Floats]:
    """Forecast each point in several ways from the peers that stray from their own forecasts when it does."""
    likeness = _likeness(own.errors, peers.errors)
    ranked = np.argsort(-likeness, axis=1, kind="stable")
    filled = np.where(np.isfinite(peers.reads), peers.reads, peers.forecasts)
    shares = np.maximum(likeness, 0.0) ** 3 + 1e-9
    closest = ranked[:, :_CLOSEST].T

    guides = [*filled[closest], shares / shares.sum(axis=1, keepdims=True) @ filled]
    # A day that a peer missed would blur what may be an exact relation, so it is not learnt from.
    targets = [*np.where(np.isfinite(peers.reads[closest]), own.reads, np.nan), own.reads]
    return [
        *_regressed(targets, guides, terms),
        *(in_proportion(target, guide) for target, guide in zip(targets, guides, strict=True)),
        _corrected(own, _bounded(peers.errors)[ranked[:, :_POOLED]]),
    ]


def _bounded(errors: Floats) -> Floats:
    """Cap wild errors, and give 0 for a day that cannot be judged."""
    return np.clip(np.nan_to_num(errors), -_WILDEST, _WILDEST)


def _likeness(own: Floats, peers: Floats) -> Floats:
    """Correlate errors over the days both have, as [points x peers]; roots keep one wild day from deciding."""
    weights = recency(own.shape[1], _HALF_LIFE)
    ours, theirs = (np.sign(errors) * np.sqrt(np.abs(errors)) for errors in map(np.nan_to_num, (own, peers)))
    our_spread = (ours**2 * weights) @ np.isfinite(peers).T
    their_spread = np.where(np.isfinite(own), weights, 0.0) @ (theirs**2).T
    # The added days of doubt stop a short chance agreement from ranking first.
    likeness: Floats = (ours * weights) @ theirs.T / np.sqrt((our_spread + 1.0) * (their_spread + 1.0))
    return likeness


def _regressed(targets: list[Floats], guides: list[Floats], terms: list[Regressor]) -> list[Floats]:
    """Regress each target on its guide as well as the terms, in one pass of the filter."""
    shared = [
        term._replace(values=np.tile(term.values, (len(guides), 1))) if term.values.ndim == 2 else term
        for term in terms
    ]
    guide = Regressor(np.vstack(guides), prior=10.0, drift=0.1, start=0.5)
    return np.split(regression(np.vstack(targets), [*shared, guide]), len(guides))


def _corrected(own: TrackRecord, pooled: Floats) -> Floats:
    """Add the error that a ridge regression expects from the peers' errors, given as [points x peers x days]."""
    errors = _bounded(own.errors)
    by_age = np.where(np.isfinite(own.errors), recency(errors.shape[1], _HALF_LIFE), 0.0)
    weights = by_age / np.maximum(np.abs(errors), 1.0)
    weighted = pooled * weights[:, None]
    solved = np.linalg.inv(weighted @ pooled.mT + _RIDGE * np.eye(pooled.shape[1])) @ weighted
    fitted = (solved @ errors[:, :, None] * pooled).sum(axis=1)
    # Each past day is left out of its own fit, or this forecast would look better than it is.
    leverage = (solved * pooled).sum(axis=1)
    corrected: Floats = own.forecasts + own.usual * (fitted - leverage * errors) / (1.0 - leverage)
    return np.maximum(corrected, 0.0)
