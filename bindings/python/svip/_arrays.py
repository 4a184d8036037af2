"""Whatever users pass, as the contiguous doubles that the extension takes.

pandas and SciPy are optional. If one has not been imported, no argument can be of its types.
"""

from __future__ import annotations

import sys
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._messages import refusal

Array = NDArray[np.float64]
#: A C++ struct, by the names of its members.
Record = dict[str, Any]

_DOUBLE = np.dtype(np.float64)


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def is_series(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series)


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def is_number(value: object) -> bool:
    return isinstance(value, (float, int, Real)) or getattr(value, "shape", None) == ()


def _unwrapped(value: Any) -> Any:
    """A plain array, with NaN for whatever marks a gap."""
    if is_frame(value) or is_series(value):
        array = value.to_numpy()
        return np.where(value.isna(), np.nan, array) if array.dtype == object else array
    if is_sparse(value):
        return value.toarray()
    if np.ma.isMaskedArray(value):
        return np.where(np.ma.getmaskarray(value), np.nan, value.data)
    return np.asarray(value)


def doubles(value: Any, field: str, dimensions: tuple[int, ...] = (2,)) -> Array:
    """The value's own memory, if that is contiguous doubles in either order; otherwise a copy."""
    try:
        array: Array = value if type(value) is np.ndarray else _unwrapped(value)
        if array.dtype != _DOUBLE:
            if array.dtype.kind not in "biufO":
                kind = "text" if array.dtype.kind in "SUT" else array.dtype
                raise TypeError(f"it holds {kind}")
            array = array.astype(_DOUBLE)
    except (TypeError, ValueError) as error:
        raise refusal(field, f"it must be an array of real numbers ({error})") from None
    if array.ndim not in dimensions:
        wanted = " or ".join(("a number", "a vector", "a matrix")[count] for count in dimensions)
        raise refusal(field, f"its shape is {array.shape}; it must be {wanted}")
    flags = array.flags
    return array if flags.forc and flags.aligned else array.copy(order="F")


def number_or_vector(value: Any, field: str) -> float | Array:
    return float(value) if is_number(value) else doubles(value, field, (1,))


def compressed(value: Any, field: str) -> Any:
    """What the extension reads a sparse matrix from: compressed columns, or a dense array."""
    if not is_sparse(value):
        return doubles(value, field)
    if value.ndim != 2:
        raise refusal(field, f"its shape is {value.shape}; it must be a matrix")
    columns = value.tocsc()
    if not columns.has_canonical_format:
        columns = columns.copy()
        columns.sum_duplicates()
    return doubles(columns.data, field, (1,)), columns.indices, columns.indptr, columns.shape


def to_scipy(parts: Any) -> Any:
    """The inverse of `compressed`, for what the extension returns."""
    if parts is None:
        return None
    from scipy.sparse import csc_array

    return csc_array(parts[:3], shape=parts[3])
