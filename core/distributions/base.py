"""The interface that every law of log returns offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.numerics.arrays import Array, Complex
from core.numerics.quadrature import gauss_legendre


@dataclass(frozen=True)
class Moments:
    """Kurtosis is the plain moment ratio: 3 for a normal law."""

    mean: float
    variance: float
    skewness: float
    kurtosis: float

    @property
    def sd(self) -> float:
        return self.variance**0.5


class Distribution(ABC):
    """The law of the log return X over one horizon."""

    @abstractmethod
    def log_density(self, x: ArrayLike) -> Array: ...

    @abstractmethod
    def log_cdf(self, x: ArrayLike) -> Array:
        """log P(X <= x), accurate relative to the probability however small it is."""

    @abstractmethod
    def quick_cdf(self, x: Array) -> Array:
        """P(X <= x) to within 1e-8: enough to sort returns into bins, but not for a tail."""

    @abstractmethod
    def moments(self) -> Moments: ...

    @abstractmethod
    def sample(self, size: int, generator: np.random.Generator) -> Array: ...

    @abstractmethod
    def characteristic(self, frequency: Array) -> Complex:
        """E exp(i frequency X)."""

    @abstractmethod
    def log_moment_generating(self, power: Array) -> Array:
        """log E exp(power X); infinite where it does not exist."""

    @abstractmethod
    def shifted(self, amount: float) -> "Distribution":
        """The law of X + amount."""

    @abstractmethod
    def mirrored(self) -> "Distribution":
        """The law of -X."""

    @abstractmethod
    def tilted(self) -> "Distribution":
        """The law weighted by exp(X): probabilities under it are shares of the expected assets."""

    @abstractmethod
    def log_expectation(self, log_payoff: Callable[[Array], Array], lower: float, kink: float) -> float:
        """log E[payoff(X); X >= lower], for a falling payoff in [0, 1] whose steepest part is near `kink`."""

    @abstractmethod
    def _lower_quantile(self, probability: Array) -> Array:
        """Quantiles for probabilities in (0, 1/2]."""

    def cdf(self, x: ArrayLike) -> Array:
        return np.exp(self.log_cdf(x))

    def log_survival(self, x: ArrayLike) -> Array:
        """log P(X > x)."""
        return self.mirrored().log_cdf(-np.asarray(x, dtype=float))

    def quantile(self, probability: ArrayLike) -> Array:
        levels = np.asarray(probability, dtype=float)
        values = np.where(levels == 0, -np.inf, np.where(levels == 1, np.inf, np.nan))
        low, high = (levels > 0) & (levels <= 0.5), (levels > 0.5) & (levels < 1)
        if low.any():
            values[low] = self._lower_quantile(levels[low])
        if high.any():
            values[high] = -self.mirrored()._lower_quantile(1 - levels[high])
        return values

    def log_mean_growth(self) -> float:
        """log E exp(X)."""
        return float(self.log_moment_generating(np.ones(1))[0])

    def tail_loss(self, probability: float) -> tuple[float, float]:
        """Value at risk and expected shortfall in the worst `probability` of outcomes, as shares of the assets."""
        cutoff = self.quantile(probability)
        growth = self.log_mean_growth()
        if np.isfinite(growth):
            kept = np.exp(growth + self.tilted().log_cdf(cutoff)) / probability
        else:
            nodes, weights = gauss_legendre(32)
            kept = np.exp(self.quantile(probability * nodes**4)) @ (4 * nodes**3 * weights)
        return float(-np.expm1(cutoff)), float(1 - kept)
