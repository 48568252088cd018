"""The loss distribution by enumeration, convolution and simulation. None of it shares code with the engine."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import signal, stats


def basel_correlation(probability):
    return 0.24 - 0.12 * (1 - np.exp(-50 * probability)) / (1 - np.exp(-50))


@dataclass(frozen=True)
class Model:
    loss: np.ndarray
    pd: np.ndarray
    correlation: np.ndarray
    sector: np.ndarray
    sector_correlation: float = 1.0
    degrees: float | None = None

    def but(self, **changes):
        return replace(self, **changes)

    def book(self):
        columns = {"exposure": 2 * self.loss, "lgd": 0.5, "pd": self.pd, "asset_correlation": self.correlation}
        return pd.DataFrame({"issuer": np.arange(len(self.pd)), **columns, "sector": self.sector})

    def thresholds(self):
        return stats.t.ppf(self.pd, self.degrees) if self.degrees else stats.norm.ppf(self.pd)

    def given(self, factor, scale):
        """Default probabilities by (value of the sector's factor, name)."""
        shifted = scale * self.thresholds() - np.sqrt(self.correlation) * factor[:, None]
        return stats.norm.cdf(shifted / np.sqrt(1 - self.correlation))


def random_model(size, seed, spread=1.2, sectors=1, correlation=None, whole=None, **options):
    """Lognormal losses, or whole numbers with the mean `whole`, and probabilities from 0.03% to 20%."""
    generator = np.random.default_rng(seed)
    loss = generator.lognormal(0, spread, size)
    loss = np.ceil(loss * whole / loss.mean()) if whole else loss * 1234.567
    probability = np.exp(generator.uniform(np.log(0.0003), np.log(0.2), size))
    correlations = basel_correlation(probability) if correlation is None else np.full(size, float(correlation))
    return Model(loss, probability, correlations, generator.integers(sectors, size=size), **options)


def _years(model, step):
    """For each scale: the conditional probabilities, their law given the global factor, and that factor's weights."""
    factor, common = np.arange(-7.5, 7.5, step), model.sector_correlation
    weights = stats.norm.pdf(factor) / stats.norm.pdf(factor).sum()
    law = np.eye(len(factor))
    if common < 1:
        law = stats.norm.pdf(factor, np.sqrt(common) * factor[:, None], np.sqrt(1 - common))
        law /= law.sum(axis=1, keepdims=True)
    scales, masses = np.ones(1), np.ones(1)
    if model.degrees:
        chi = stats.chi(model.degrees, scale=model.degrees**-0.5)
        scales = np.exp(np.arange(np.log(chi.ppf(1e-10)), np.log(chi.isf(1e-9)), min(step, 0.5 / model.degrees**0.5)))
        masses = scales * chi.pdf(scales)
    for scale, mass in zip(scales, masses / masses.sum(), strict=True):
        yield model.given(factor, scale), law, mass * weights


def _tail_shares(losses, chances, level):
    """The value at risk, and the share of each outcome that lies in the tail. Losses are sorted and distinct."""
    beyond = np.append(chances[::-1].cumsum()[-2::-1], 0)
    at = int(np.argmax(beyond <= (1 - level) * (1 + 1e-9)))
    shares = (np.arange(len(losses)) > at).astype(float)
    shares[at] = (1 - level - beyond[at]) / chances[at]
    return losses[at], shares


def outcomes(model, step=0.25):
    """Every set of defaulters: its loss and probability, and the names that its index's bits stand for."""
    sector = model.sector if model.sector_correlation < 1 else np.arange(len(model.pd)) % 2
    groups, chances = [np.flatnonzero(sector == number) for number in np.unique(sector)], 0
    for given, law, weights in _years(model, step):
        tables = []
        for members in groups:
            table = np.ones((len(given), 1))
            for name in members:
                table = np.hstack([table * (1 - given[:, [name]]), table * given[:, [name]]])
            tables.append(law @ table)
        halves = [np.ones((len(given), 1)), weights[:, None]]
        for place, table in enumerate(tables):
            side = int(2 * place >= len(tables))
            halves[side] = (table[:, :, None] * halves[side][:, None, :]).reshape(len(given), -1)
        chances = chances + (halves[1].T @ halves[0]).ravel()
    order, losses = np.concatenate(groups), np.zeros(1)
    for name in order:
        losses = np.append(losses, losses + model.loss[name])
    return losses, chances, order


def enumerated(model, level, step=0.25):
    """Value at risk, expected shortfall and contributions, for up to about 22 names."""
    losses, chances, order = outcomes(model, step)
    distinct, tie = np.unique(np.round(losses / model.loss.sum(), 13), return_inverse=True)
    at_risk, shares = _tail_shares(distinct, np.bincount(tie, chances), level)
    in_tail, contributions = chances * shares[tie] / (1 - level), np.empty(len(order))
    for bit, name in enumerate(order):
        contributions[name] = model.loss[name] * in_tail.reshape(-1, 2, 2**bit)[:, 1].sum()
    at_risk *= model.loss.sum()
    return at_risk, at_risk + chances @ np.maximum(losses - at_risk, 0) / (1 - level), contributions


def _convolved(model, step, top, forced=None):
    """P(L = 0), ..., P(L = top - 1) for whole-number losses; with `forced`, jointly with that name's default."""
    sector = model.sector if model.sector_correlation < 1 else np.zeros(len(model.pd))
    total = np.zeros(top)
    for given, law, weights in _years(model, step):
        whole = None
        for number in np.unique(sector):
            table, end = np.eye(1, top) * np.ones((len(given), 1)), 1
            for name in sorted(np.flatnonzero(sector == number), key=lambda name: model.loss[name]):
                shift = int(model.loss[name])
                moved = table[:, : max(min(end, top - shift), 0)] * given[:, [name]]
                table[:, :end] *= 0 if name == forced else 1 - given[:, [name]]
                table[:, shift : shift + moved.shape[1]] += moved
                end += shift
            table = table if model.sector_correlation == 1 else law @ table
            whole = table if whole is None else signal.fftconvolve(whole, table, axes=1)[:, :top]
        total += weights @ whole
    return total


def convolved(model, level, top, names=(), step=0.2):
    """The same three for whole-number losses, with the contributions of `names`. `top` exceeds the value at risk."""
    chances, losses, tail = _convolved(model, step, top), np.arange(top + 1), 1 - level
    chances = np.append(chances, 1 - chances.sum())
    at_risk, shares = _tail_shares(losses, chances, level)
    assert at_risk < top
    shortfall = at_risk + (model.loss @ model.pd - chances @ np.minimum(losses, at_risk)) / tail
    outside = [_convolved(model, step, at_risk + 1, name) @ (1 - shares[: at_risk + 1]) for name in names]
    return at_risk, shortfall, model.loss[list(names)] * (model.pd[list(names)] - outside) / tail


def simulated(model, paths, seed=0):
    """Yields which names default, by (path, name), some paths at a time."""
    generator, thresholds, common = np.random.default_rng(seed), model.thresholds(), model.sector_correlation
    batch = max(200_000 // len(thresholds), 1)
    for start in range(0, paths, batch):
        count = min(batch, paths - start)
        own = generator.standard_normal((count, model.sector.max() + 1))
        factors = np.sqrt(common) * generator.standard_normal((count, 1)) + np.sqrt(1 - common) * own
        latent = generator.standard_normal((count, len(thresholds)))
        latent *= np.sqrt(1 - model.correlation)
        latent += np.sqrt(model.correlation) * factors[:, model.sector]
        if model.degrees:
            latent /= np.sqrt(generator.chisquare(model.degrees, (count, 1)) / model.degrees)
        yield latent < thresholds
