"""The options that every solve takes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypedDict

from ._arrays import Record, to_scipy
from ._parts import map_recipe
from ._results import Residuals


class Progress(NamedTuple):
    """What `callback` gets after each iteration."""

    iteration: int
    #: The latest measured; they are not measured at every iteration.
    residuals: Residuals
    seconds: float
    #: Copies the current point, as a `warm_start`. Call it only inside the callback.
    current: Callable[[], dict[str, Any]]


class Options(TypedDict, total=False):
    """The keywords that every solve takes. None stands for the default."""

    #: Bound on every relative residual of a solved problem (1e-6).
    tolerance: float | None
    #: At least 1 (100,000).
    max_iterations: int | None
    #: In seconds (none).
    time_limit: float | None
    #: 0 is OpenMP's default. Small problems use one thread whatever this says.
    threads: int | None
    method: Literal["auto", "descent", "he", "jiang-yuan", "wang-xu-han", "admm"] | None
    #: Called after each iteration, on the thread that solves. It may return False to stop.
    callback: Callable[[Progress], bool | None] | None
    #: The paper's parameters, start and stop rule, with no extras.
    published: bool | None
    #: The paper's symbols. One that is set is never adapted. H, R and S are numbers or matrices.
    H: Any
    R: Any
    S: Any
    tau: float | None
    beta1: float | None
    beta2: float | None
    gamma: float | None


def _told_progress(callback: Callable[[Progress], object]) -> Callable[..., bool]:
    def tell(iteration: int, residuals: Record, seconds: float, current: Any) -> bool:
        def point() -> Record:
            return {
                name: to_scipy(value) if isinstance(value, tuple) else value
                for name, value in current().items()
            }

        answer = callback(Progress(iteration, Residuals(**residuals), seconds, point))
        return answer is None or bool(answer)

    return tell


def options_record(options: Mapping[str, Any]) -> Record:
    record = {}
    for key, value in options.items():
        if key not in Options.__annotations__:
            raise TypeError(f"got an unexpected keyword argument {key!r}")
        if value is None:
            continue
        if key == "callback":
            if not callable(value):
                raise TypeError(f"callback must be callable, not {type(value).__name__}")
            value = _told_progress(value)
        record[key] = map_recipe(value, key) if key in ("H", "R", "S") else value
    return record
