"""Gauss nodes in time, in x = (t / maturity)^(1/3), which smooths the powers of t that a copula has near 0."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np
from numpy.polynomial import legendre

from core.curves.discount import DiscountCurve
from core.numerics.arrays import Array, Indices, Mask
from core.numerics.quadrature import gauss_legendre, legendre_transform


@dataclass(frozen=True)
class Timeline:
    """Panels in x, in rising order, each with `order` nodes."""

    maturity: float
    starts: tuple[float, ...]
    widths: tuple[float, ...]
    order: int

    @cached_property
    def _x(self) -> Array:
        return np.array(self.starts)[:, None] + np.array(self.widths)[:, None] * gauss_legendre(self.order)[0]

    @cached_property
    def times(self) -> Array:
        return self.maturity * self._x.ravel() ** 3

    @cached_property
    def stretch(self) -> Array:
        """The years that a whole panel would cover at each node's pace."""
        return (3 * self.maturity * self._x**2 * np.array(self.widths)[:, None]).ravel()

    @cached_property
    def weights(self) -> Array:
        return self.stretch * np.tile(gauss_legendre(self.order)[1], len(self.starts))

    @property
    def ends(self) -> tuple[Array, Array]:
        """The times just inside both ends of each panel, and the stretch there."""
        widths = np.array(self.widths)[:, None]
        x = np.array(self.starts)[:, None] + widths * np.array([1e-9, 1 - 1e-9])
        return self.maturity * x.ravel() ** 3, (3 * self.maturity * x**2 * widths).ravel()

    def select(self, panels: Mask) -> "Timeline":
        return replace(self, starts=tuple(compress(self.starts, panels)), widths=tuple(compress(self.widths, panels)))

    def halved(self) -> "Timeline":
        starts = tuple(
            start + width * half for start, width in zip(self.starts, self.widths, strict=True) for half in (0, 0.5)
        )
        return replace(self, starts=starts, widths=tuple(width / 2 for width in self.widths for _ in range(2)))

    def joined(self, other: "Timeline") -> tuple["Timeline", Indices]:
        """Both sets of panels, and the order that sorts these followed by the other's."""
        starts, widths = np.array(self.starts + other.starts), np.array(self.widths + other.widths)
        order = np.argsort(starts)
        return replace(self, starts=tuple(starts[order].tolist()), widths=tuple(widths[order].tolist())), order

    def operators(self, dates: Array) -> tuple[Array, Array]:
        """Matrices (node, date) from values at the nodes to values at the dates, and to integrals up to them."""
        return _operators(self, tuple(dates.tolist()))

    def discounts(self, curve: DiscountCurve) -> Array:
        """Factors for the nodes, with which `weights` integrate a smooth function times the discount factor."""
        return _discounts(self, curve) if curve.knots else curve.factors(self.times)


@lru_cache(maxsize=16)
def _discounts(line: Timeline, curve: DiscountCurve) -> Array:
    """The discount factor has a kink at each tenor. Its projection on each panel's polynomials needs no more panels."""
    starts, (nodes, weights) = np.array(line.starts), gauss_legendre(line.order + 4)
    edges = np.union1d([*starts, 1.0], np.cbrt([knot / line.maturity for knot in curve.knots if knot < line.maturity]))
    panel = np.searchsorted(starts, edges[:-1], side="right") - 1
    x, widths = edges[:-1, None] + np.diff(edges)[:, None] * nodes, np.array(line.widths)[panel, None]
    basis = legendre.legvander(2 * (x - starts[panel, None]) / widths - 1, line.order - 1)
    parts = curve.factors(line.maturity * x**3) * weights * np.diff(edges)[:, None] / widths
    moments = np.zeros((len(starts), line.order))
    np.add.at(moments, panel, np.einsum("pn,pnd->pd", parts, basis))
    return (moments @ legendre_transform(line.order) / gauss_legendre(line.order)[1]).ravel()


@lru_cache(maxsize=16)
def _operators(line: Timeline, dates: tuple[float, ...]) -> tuple[Array, Array]:
    x = np.cbrt(np.array(dates) / line.maturity)
    panel = np.clip(np.searchsorted(line.starts, x) - 1, 0, None)
    inside = 2 * (x - np.array(line.starts)[panel]) / np.array(line.widths)[panel] - 1
    transform, rows = legendre_transform(line.order), np.arange(len(x))
    values, integrals = np.zeros((2, len(x), len(line.starts), line.order))
    values[rows, panel] = legendre.legvander(inside, line.order - 1) @ transform
    integrals[np.arange(len(line.starts)) < panel[:, None]] = gauss_legendre(line.order)[1]
    integrals[rows, panel] = legendre.legvander(inside, line.order) @ legendre.legint(transform, lbnd=-1) / 2
    return values.reshape(len(x), -1).T, (integrals.reshape(len(x), -1) * line.stretch).T


@lru_cache(maxsize=16)
def first_timeline(maturity: float, knots: frozenset[float]) -> Timeline:
    """A panel between each pair of the hazard curves' knots."""
    edges = np.cbrt(
        np.array([0, *sorted(knot for knot in knots if knot < maturity * (1 - 1e-12)), maturity]) / maturity
    )
    order = 24 if len(edges) == 2 else 12 if len(edges) < 12 else 6
    return Timeline(maturity, tuple(edges[:-1].tolist()), tuple(np.diff(edges).tolist()), order)
