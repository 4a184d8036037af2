"""The classes that `svip.compat` returns: statsmodels' own, or these where it is absent."""

from __future__ import annotations

import importlib
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array
from ._messages import SvipWarning


class CovNearestResult(NamedTuple):
    cov: Array
    corr: Array
    std: Array


class Bunch(dict[str, Any]):
    """A dict whose items are also attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


class FactoredPSDMatrix:
    """D + root root', held as D^1/2 (I + factor diag(scales) factor') D^1/2."""

    def __init__(self, diag: Array, root: Array) -> None:
        self.diag, self.root = diag, root
        self._deviations = np.sqrt(diag)[:, np.newaxis]
        self.factor, singular, _ = np.linalg.svd(root / self._deviations, full_matrices=False)
        self.scales = np.square(singular)

    def _whitened(self, rhs: Array, power: float) -> Any:
        """(I + factor diag(scales) factor')^power D^-1/2 rhs."""
        scaled = rhs / self._deviations
        return scaled + (self.factor * ((1 + self.scales) ** power - 1)) @ (self.factor.T @ scaled)

    def to_matrix(self) -> Any:
        return self.root @ self.root.T + np.diag(self.diag)

    def decorrelate(self, rhs: Array) -> Any:
        """Columns with this covariance, turned into ones with the identity for theirs."""
        return self._whitened(rhs, -0.5)

    def solve(self, rhs: Array) -> Any:
        return self._whitened(rhs, -1.0) / self._deviations

    def logdet(self) -> float:
        return float(np.log(self.diag).sum() + np.log1p(self.scales).sum())


_HOMES: dict[str, tuple[str, type]] = {
    "Bunch": ("tools.tools", Bunch),
    "CovNearestResult": ("stats.correlation_tools", CovNearestResult),
    "FactoredPSDMatrix": ("stats.correlation_tools", FactoredPSDMatrix),
    "IterationLimitWarning": ("tools.sm_exceptions", SvipWarning),
    "SpecificationWarning": ("tools.sm_exceptions", SvipWarning),
}


def class_named(name: str) -> Any:
    module, own = _HOMES[name]
    try:
        return getattr(importlib.import_module(f"statsmodels.{module}"), name, own)
    except ImportError:
        return own
