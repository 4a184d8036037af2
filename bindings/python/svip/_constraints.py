"""Views on single pairs of variables."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import _svip

from ._arrays import Record, is_frame
from ._labels import Variables
from ._messages import refusal


class PairConstraint(NamedTuple):
    """What is known of the entry (a, b). Each is a label, or a position from 0."""

    a: Hashable
    b: Hashable
    #: The entry is held at it. With a weight, it is the entry's target instead.
    value: float | None = None
    lower: float | None = None
    upper: float | None = None
    weight: float | None = None


def _name(variable: Any, variables: Variables, order: int) -> str:
    """As the library takes it: a label, or a number from 1."""
    if isinstance(variable, float) and variable.is_integer():
        variable = int(variable)
    if not isinstance(variable, Integral) or str(variable) in variables.names:
        return str(variable)
    position = int(variable)
    has_numbers = any(name.isdigit() for name in variables.names)
    if has_numbers or not 0 <= position < order:
        known = "a label" if has_numbers else f"a label or a position from 0 to {order - 1}"
        raise refusal("constraints", f"{position} is not {known}")
    return variables.names[position] if variables.names else str(position + 1)


def _as_pair(row: Any) -> PairConstraint:
    try:
        return PairConstraint(**row) if isinstance(row, Mapping) else PairConstraint(*row)
    except TypeError:
        wanted = "a, b and any of value, lower, upper and weight"
        raise refusal("constraints", f"each must have {wanted}, but one is {row!r}") from None


def constraint_records(constraints: Any, variables: Variables, order: int) -> list[Record]:
    if isinstance(constraints, (str, os.PathLike)):
        return _svip.read_constraints(os.fsencode(constraints), {})
    if is_frame(constraints):
        constraints = constraints.astype(object).where(constraints.notna(), None).to_dict("records")
    records = []
    for row in constraints:
        record: Record = _as_pair(row)._asdict()
        for key, cell in record.items():
            if key in ("a", "b"):
                record[key] = _name(cell, variables, order)
            elif isinstance(cell, float) and math.isnan(cell):
                record[key] = None
        records.append(record)
    return records
