"""What all results share: the summary, the report and pickling."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

import _svip

from ._arrays import Record
from ._messages import in_python_terms, refusal, warn

Status = Literal[
    "solved",
    "infeasible",
    "unbounded",
    "iteration_limit",
    "time_limit",
    "interrupted",
    "numerical_failure",
]


class Residuals(NamedTuple):
    """Relative errors, each to be compared with the tolerance."""

    primal: float
    dual: float
    #: The duality gap, for the problems that have one.
    gap: float | None


class Change(NamedTuple):
    """An entry that moved. Its row and column are labels, or positions from 0."""

    row: Any
    column: Any
    before: float
    after: float


class Comparison(NamedTuple):
    """A valid result beside its input. A covariance is compared on the correlation scale."""

    #: Up to 20, largest first.
    largest_changes: list[Change]
    #: Both are estimates above order 500.
    smallest_eigenvalue: float
    condition_number: float


class Source:
    """The problem behind a result, for its report. The input is not copied, and so may change."""

    def __init__(self, report: str, problem: Record, key: str) -> None:
        self.report, self.problem, self.key = report, problem, key
        self.checksum = self._checksum()

    def _checksum(self) -> int:
        matrix = self.problem[self.key]
        values = matrix[0] if isinstance(matrix, tuple) else matrix
        return zlib.crc32(values.ravel("K"))

    def is_intact(self) -> bool:
        return self._checksum() == self.checksum


class Result:
    """What every solve reports. A result can be pickled, and can be the next `warm_start`."""

    #: "solved" promises that the tolerance is met on the problem as given. "infeasible" and
    #: "unbounded" come with a certificate. At a limit, the last point is returned.
    status: Status
    #: The cause of any other status than "solved".
    message: str
    #: The route that was taken.
    method: str
    iterations: int
    #: None if a map is not the gradient of a known function.
    objective: float | None
    #: Wall-clock time in the library.
    seconds: float
    seconds_by_phase: dict[str, float]
    #: Each was also issued as an `SvipWarning`.
    warnings: list[str]

    _title: ClassVar[str]
    _shown: ClassVar[tuple[str, ...]] = ("objective",)

    def __init__(self, record: Record, form: Any = None, source: Source | None = None) -> None:
        # A property of the same name takes precedence over each of these.
        self.__dict__.update(record)
        self._record, self._form, self._source = record, form, source

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._record, self._form, self._source)

    @property
    def residuals(self) -> Residuals:
        return Residuals(**self._record["residuals"])

    def __repr__(self) -> str:
        parts = [f"status={self.status!r}"]
        for name in (*self._shown, "iterations", "method", "message"):
            value = getattr(self, name)
            if value is not None and value != "":
                parts.append(
                    f"{name}={value:.8g}" if isinstance(value, float) else f"{name}={value!r}"
                )
        return f"{type(self).__name__}({', '.join(parts)})"

    def _as_start(self, member: str) -> Any:
        """That member of the point, with its labels."""
        return getattr(self, member)

    def _part_of_report(self, part: str, title: str = "") -> Any:
        source = self._source
        if source is not None and source.is_intact():
            return getattr(_svip, source.report)(source.problem, self._record, part, title)
        if source is not None:
            warn(["the input has been changed since the solve, so the report leaves it out"])
        return _svip.report_summary(self._record, part, title)

    def facts(self) -> dict[str, str]:
        """The lines of the command's summary."""
        lines = [("status", self.status), *self._part_of_report("facts")]
        return {name: in_python_terms(text) for name, text in lines}

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with `--json`."""
        return dict(json.loads(self._part_of_report("json")))

    def report(self, title: str | None = None) -> str:
        """A self-contained HTML page. A notebook shows it for a result that ends a cell."""
        return str(self._part_of_report("html", self._title if title is None else title))

    def _repr_html_(self) -> str:
        # In a frame, or the page's styles would apply to the whole notebook.
        page = self.report().replace("&", "&amp;").replace('"', "&quot;")
        style = "width: 100%; height: 40em; border: 0; resize: vertical"
        return f'<iframe title="{self._title}" sandbox style="{style}" srcdoc="{page}"></iframe>'


def issue_warnings(record: Record, earlier: list[str] | None = None) -> Record:
    """Puts a result's warnings in Python's terms, after those of preparing its input."""
    if earlier or record["warnings"]:
        texts = [*(earlier or ()), *record["warnings"]]
        record["warnings"] = [in_python_terms(text) for text in texts]
        warn(texts)
    return record


def start_record(
    start: Any, kind: type[Result], members: tuple[str, ...], convert: Callable[[Any, str], Any]
) -> Record:
    """From a result of that kind, a mapping with some of the members, or the first member alone."""
    if isinstance(start, Result):
        if not isinstance(start, kind):
            raise refusal("warm_start", f"it is a {type(start).__name__}, not a {kind.__name__}")
        start = {name: start._as_start(name) for name in members}
    elif not isinstance(start, Mapping):
        start = {members[0]: start}
    for name in start.keys() - set(members):
        raise refusal("warm_start", f"it has {name!r}, which is not among {', '.join(members)}")
    return {
        name: convert(value, name)
        for name, value in start.items()
        if value is not None and not (isinstance(value, np.ndarray) and value.size == 0)
    }
