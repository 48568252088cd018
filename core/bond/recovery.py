"""What default pays a structural bond, beside what it was owed and what it would otherwise have been paid."""

from dataclasses import dataclass

import numpy as np

from core.bond.passage import Passage
from core.bond.terms import Terms

_LEAST = 1e-290
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Recovery:
    """Expected present values, as shares of the assets.

    `claimed` is the face value and coupon that fall due on default, and `forgone` the payments that default cuts off.
    Where coupons are below the risk-free rate, the claim is the larger: default then repays the face value early, and
    a high enough recovery makes the `loss` negative.
    """

    received: float
    claimed: float
    forgone: float
    loss: float

    @classmethod
    def of(cls, terms: Terms, passage: Passage) -> "Recovery":
        received = np.zeros(len(terms.times))
        for date in range(len(received)):
            probability, assets, column = passage.probability[date], passage.assets[date], 0
            for slope, strike in terms.recovery_pieces(date):
                column += bool(strike)
                above = assets[0] - assets[column] - strike * (probability[0] - probability[column])
                received[date] += slope * (above if strike else assets[0])
        defaults = np.exp(passage.log_default)
        claimed, forgone = defaults * terms.claims, defaults * np.cumsum(terms.promised[::-1])[::-1]
        # No rule pays more than this. A small senior bond's pieces nearly cancel, and their rounding could pass it.
        received = np.clip(received, 0, np.maximum(claimed, forgone))
        totals, loss = np.sum([received, claimed, forgone], axis=1).tolist(), float((forgone - received).sum())
        return cls(totals[0], totals[1], totals[2], loss if abs(loss) > _ROUNDING * totals[2] else 0.0)

    @property
    def rate(self) -> float | None:
        """The share of the claim that is paid."""
        return self.received / self.claimed if self.claimed > _LEAST else None

    @property
    def loss_given_default(self) -> float | None:
        return max(self.loss, 0.0) / self.forgone if self.forgone > _LEAST else None
