"""The matrices, sets and monotone maps that a variational inequality is made of.

Each is the name of a C++ factory with its arguments, which are read when a solve starts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

import _svip

from ._arrays import Array, compressed, doubles, is_number, is_sparse, number_or_vector
from ._messages import refusal

Recipe = tuple[Any, ...]


class _Checked:
    """A user's function. The extension passes the size that it expects before the arguments."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be callable, not {type(function).__name__}")
        self.function, self.name = function, name

    def __call__(self, size: int, *arguments: Any) -> Array:
        returned = self.function(*arguments)
        field = f"the result of {self.name}"
        if returned is None:
            raise refusal(field, "it is None; return the vector, even if it was changed in place")
        values = doubles(returned, field, (0, 1, 2))
        if values.size != size or max(values.shape, default=1) != size:
            raise refusal(field, f"its shape is {values.shape}; it must be a vector of {size}")
        return values


class _Part:
    def __init__(self, *recipe: Any) -> None:
        self._recipe = recipe

    def __repr__(self) -> str:
        return f"<svip.{type(self).__name__}.{self._recipe[0]}>"

    def __reduce__(self) -> tuple[Any, ...]:
        if self._recipe[0] == "opaque":
            raise TypeError("a part of a problem file cannot be pickled; pass the file's path")
        return type(self), self._recipe


class LinearMap(_Part):
    """A matrix that is not stored in full.

    Wherever one is taken, so is an array, a SciPy sparse matrix or `LinearOperator`, or a number
    for that multiple of the identity.
    """

    @classmethod
    def diagonal(cls, entries: Any) -> LinearMap:
        """The matrix with this diagonal."""
        return cls("diagonal", doubles(entries, "entries", (1,)))

    @classmethod
    def matrix_free(
        cls,
        rows: int,
        columns: int,
        apply: Callable[[Array], Any],
        apply_transpose: Callable[[Array], Any],
    ) -> LinearMap:
        """A matrix known by its products alone."""
        products = _Checked(apply, "apply"), _Checked(apply_transpose, "apply_transpose")
        return cls("matrix_free", rows, columns, *products)


def map_recipe(matrix: Any, field: str) -> Recipe:
    if isinstance(matrix, LinearMap):
        return matrix._recipe
    if is_number(matrix):
        return "scale", float(matrix)
    if is_sparse(matrix):
        return "sparse", compressed(matrix, field)
    if hasattr(matrix, "rmatvec"):
        rows, columns = matrix.shape
        return LinearMap.matrix_free(rows, columns, matrix.matvec, matrix.rmatvec)._recipe
    return "dense", doubles(matrix, field)


class Set(_Part):
    """A closed convex set. It takes its dimension from its block, where None is the whole space.

    An argument that is a vector may also be one number for every entry.

    >>> nearest = svip.Operator.affine(1.0, [-3, -4])
    >>> svip.solve(svip.Problem(svip.Block(2, nearest, svip.Set.ball(1.0)))).x.round(4)
    array([0.6, 0.8])
    """

    @classmethod
    def zero(cls) -> Set:
        """The origin alone."""
        return cls("zero")

    @classmethod
    def nonnegative(cls) -> Set:
        """u >= 0."""
        return cls("nonnegative")

    @classmethod
    def box(cls, lower: Any = -np.inf, upper: Any = np.inf) -> Set:
        """lower <= u <= upper."""
        return cls("box", number_or_vector(lower, "lower"), number_or_vector(upper, "upper"))

    @classmethod
    def ball(cls, radius: float, centre: Any = 0.0) -> Set:
        """|u - centre| <= radius."""
        return cls("ball", radius, number_or_vector(centre, "centre"))

    @classmethod
    def half_space(cls, normal: Any, bound: float) -> Set:
        """normal' u <= bound."""
        return cls("half_space", number_or_vector(normal, "normal"), bound)

    @classmethod
    def simplex(cls, total: float = 1.0) -> Set:
        """u >= 0, with entries that sum to `total`."""
        return cls("simplex", total)

    @classmethod
    def second_order_cone(cls) -> Set:
        """u = (t, v) with |v| <= t."""
        return cls("second_order_cone")

    @classmethod
    def psd_cone(cls) -> Set:
        """Positive semidefinite matrices, laid out as by `pack_symmetric`."""
        return cls("psd_cone")

    @classmethod
    def product(cls, parts: Iterable[tuple[int, SetLike]]) -> Set:
        """Consecutive parts of the block, each given by its size and its set."""
        return cls("product", [(size, set_recipe(part)) for size, part in parts])

    @classmethod
    def from_projection(cls, project: Callable[[Array], Any]) -> Set:
        """Your own set: `project(u)` returns its nearest point to u."""
        return cls("from_projection", _Checked(project, "the projection"))


class Operator(_Part):
    """A monotone map. It takes its dimension from its block, where None is the zero map.

    Those named after a convex function are its subdifferential. An argument that is a vector may
    also be one number for every entry.

    >>> cubic = svip.Operator.from_values(lambda u: u**3 - [8, 27])
    >>> svip.solve(svip.Problem(svip.Block(2, cubic))).x.round(4)
    array([2., 3.])
    """

    @classmethod
    def affine(cls, matrix: Any, offset: Any = 0.0) -> Operator:
        """u -> matrix u + offset. The matrix's symmetric part must be positive semidefinite."""
        return cls("affine", map_recipe(matrix, "matrix"), number_or_vector(offset, "offset"))

    @classmethod
    def least_squares(cls, matrix: Any, target: Any) -> Operator:
        """|matrix u - target|^2 / 2."""
        return cls(
            "least_squares", map_recipe(matrix, "matrix"), number_or_vector(target, "target")
        )

    @classmethod
    def l1(cls, weight: Any = 1.0) -> Operator:
        """The sum of weight_i |u_i|."""
        return cls("l1", number_or_vector(weight, "weight"))

    @classmethod
    def group_l2(cls, sizes: int | Iterable[int], weight: Any = 1.0) -> Operator:
        """The sum of weight_k |u_k|, over consecutive groups u_k. One size is repeated."""
        listed = list(sizes) if isinstance(sizes, Iterable) else [sizes]
        return cls("group_l2", listed, number_or_vector(weight, "weight"))

    @classmethod
    def negative_log_det(cls, weight: float = 1.0, offset: Any = 0.0) -> Operator:
        """-weight log det U + offset' u, with U laid out as by `pack_symmetric`."""
        return cls("negative_log_det", weight, number_or_vector(offset, "offset"))

    @classmethod
    def nuclear_norm(cls, rows: int, weight: float = 1.0) -> Operator:
        """weight times the sum of the singular values of `u.reshape(rows, -1, order="F")`."""
        return cls("nuclear_norm", rows, weight)

    @classmethod
    def power(cls, scale: Any, exponent: Any, offset: Any = 0.0) -> Operator:
        """u_i -> offset_i + scale_i sign(u_i) |u_i|^exponent_i, as in link delays."""
        given = {"scale": scale, "exponent": exponent, "offset": offset}
        return cls("power", *(number_or_vector(value, name) for name, value in given.items()))

    @classmethod
    def blocks(cls, parts: Iterable[tuple[int, OperatorLike]]) -> Operator:
        """Consecutive parts of the block, each given by its size and its map."""
        return cls("blocks", [(size, operator_recipe(part)) for size, part in parts])

    @classmethod
    def from_values(cls, evaluate: Callable[[Array], Any]) -> Operator:
        """Your own continuous map: `evaluate(u)` returns f(u), for u in the block's set."""
        return cls("from_values", _Checked(evaluate, "the map"))

    @classmethod
    def from_resolvent(cls, resolve: Callable[[float, Array], Any]) -> Operator:
        """Your own map: `resolve(step, u)` returns (I + step f)^-1 u, the proximal point."""
        return cls("from_resolvent", _Checked(resolve, "the resolvent"))


#: A bare function is a projection, or a map's values.
SetLike = Set | Callable[[Array], Any] | None
OperatorLike = Operator | Callable[[Array], Any] | None


def set_recipe(given: SetLike) -> Recipe | None:
    if given is None:
        return None
    return (given if isinstance(given, Set) else Set.from_projection(given))._recipe


def operator_recipe(given: OperatorLike) -> Recipe | None:
    if given is None:
        return None
    return (given if isinstance(given, Operator) else Operator.from_values(given))._recipe


def pack_symmetric(matrix: Any) -> Array:
    """The lower triangle by columns, with entries off the diagonal times sqrt(2).

    >>> svip.pack_symmetric([[1, 2], [2, 3]]).round(3)
    array([1.   , 2.828, 3.   ])
    """
    return _svip.pack_symmetric(doubles(matrix, "matrix"))


def unpack_symmetric(packed: Any) -> Array:
    """The inverse of `pack_symmetric`."""
    return _svip.unpack_symmetric(doubles(packed, "packed", (1,)))
