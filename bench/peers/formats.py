"""Readers of MPS, QPS and SDPA files that share no code with svip's."""

import gzip
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Array
from scipy import sparse


@dataclass
class Quadratic:
    """min x'Px/2 + q'x + constant with lower <= Cx <= upper; C ends with the identity."""

    P: sparse.csc_matrix
    q: Array
    constant: float
    C: sparse.csc_matrix
    lower: Array
    upper: Array


@dataclass
class Semidefinite:
    """min c'x with Ax - b in the cone: `linear` entries, then packed triangles of `orders`."""

    c: Array
    A: sparse.csc_matrix
    b: Array
    linear: int
    orders: list[int]


def _lines(path: Path) -> list[str]:
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode("latin-1").splitlines()


def _sections(path: Path) -> dict[str, list[list[str]]]:
    """The words of each section's lines. Blanks inside fixed-format names become underscores."""
    lines = [line for line in _lines(path) if line.strip() and not line.startswith("*")]
    start = next(k for k, line in enumerate(lines) if line.startswith("ROWS"))
    end = next(k for k, line in enumerate(lines) if line.startswith("COLUMNS"))
    fixed = any(len(line.split()) > 2 for line in lines[start + 1 : end])
    sections: dict[str, list[list[str]]] = {}
    current: list[list[str]] = []
    for line in lines:
        if not line[0].isspace():
            current = sections.setdefault(line.split()[0], [])
        elif fixed:
            spans = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
            fields = (line[a:b].strip().replace(" ", "_") for a, b in spans)
            current.append([field for field in fields if field])
        else:
            current.append(line.split())
    return sections


def _pairs(words: list[str]) -> list[tuple[str, float]]:
    first = len(words) % 2
    return [(words[k], float(words[k + 1])) for k in range(first, len(words), 2)]


def _matrix(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> sparse.csc_matrix:
    table = np.array(entries, dtype=float).reshape(-1, 3)
    return sparse.csc_matrix((table[:, 2], table[:, :2].astype(int).T), shape=shape)


def _column_bounds(lines: list[list[str]], columns: dict[str, int]) -> tuple[Array, Array]:
    lower, upper = np.zeros(len(columns)), np.full(len(columns), np.inf)
    for words in lines:
        kind = words[0]
        if kind in ("FR", "MI", "PL"):
            j = columns[words[min(2, len(words) - 1)]]
            lower[j] = lower[j] if kind == "PL" else -np.inf
            upper[j] = upper[j] if kind == "MI" else np.inf
            continue
        j, value = columns[words[-2]], float(words[-1])
        if kind != "UP":
            lower[j] = value
        elif value < 0 and lower[j] == 0:
            lower[j] = -np.inf
        if kind != "LO":
            upper[j] = value
    return lower, upper


def read_mps(path: Path) -> Quadratic:
    sections = _sections(path)
    if "OBJSENSE" in sections:
        raise ValueError(f"{path}: the comparison takes minimisations only")
    objective = next(name for kind, name in sections["ROWS"] if kind == "N")
    kinds = {name: kind for kind, name in sections["ROWS"] if kind != "N"}
    rows = {name: i for i, name in enumerate(kinds)}
    columns = {name: j for j, name in enumerate(dict.fromkeys(w[0] for w in sections["COLUMNS"]))}
    n = len(columns)
    q = np.zeros(n)
    entries = [(len(rows) + j, j, 1.0) for j in range(n)]
    for words in sections["COLUMNS"]:
        for row, value in _pairs(words):
            if row == objective:
                q[columns[words[0]]] = value
            elif row in rows:
                entries.append((rows[row], columns[words[0]], value))

    rhs = dict(pair for words in sections.get("RHS", []) for pair in _pairs(words))
    ranges = dict(pair for words in sections.get("RANGES", []) for pair in _pairs(words))
    row_bounds = np.zeros((len(rows), 2))
    for name, kind in kinds.items():
        width = ranges.get(name, 0.0 if kind == "E" else np.inf)
        signed = {"E": width, "G": abs(width), "L": -abs(width)}[kind]
        row_bounds[rows[name]] = sorted((rhs.get(name, 0.0), rhs.get(name, 0.0) + signed))
    lower, upper = _column_bounds(sections.get("BOUNDS", []), columns)
    bounds = np.vstack([row_bounds, np.column_stack([lower, upper])])
    bounds[np.abs(bounds) >= 1e20] *= np.inf

    curvature = []
    for section in ("QUADOBJ", "QMATRIX"):
        for words in sections.get(section, []):
            for name, value in _pairs(words):
                i, j = columns[words[0]], columns[name]
                curvature.append((i, j, value))
                if section == "QUADOBJ" and i != j:
                    curvature.append((j, i, value))
    P, C = _matrix(curvature, (n, n)), _matrix(entries, (len(rows) + n, n))
    return Quadratic(P, q, -rhs.get(objective, 0.0), C, bounds[:, 0], bounds[:, 1])


def read_sdpa(path: Path) -> Semidefinite:
    lines = [re.sub(r"[,(){}]", " ", line).split() for line in _lines(path) if line[:1] not in '"*']
    lines = [words for words in lines if words]
    m, count = int(lines[0][0]), int(lines[1][0])
    sizes = [int(word) for word in lines[2][:count]]
    offsets, total = {}, 0
    for k in sorted(range(count), key=lambda k: sizes[k] > 0):
        offsets[k] = total
        total += -sizes[k] if sizes[k] < 0 else sizes[k] * (sizes[k] + 1) // 2
    entries = []
    for words in lines[4:]:
        k = int(words[1]) - 1
        j, i = sorted((int(words[2]) - 1, int(words[3]) - 1))
        at = i if sizes[k] < 0 else j * (2 * sizes[k] + 1 - j) // 2 + i - j
        entries.append(
            (offsets[k] + at, int(words[0]), float(words[4]) * (1 if i == j else 2**0.5))
        )
    F = _matrix(entries, (total, m + 1))
    linear = -sum(size for size in sizes if size < 0)
    c = np.array(lines[3][:m], dtype=float)
    return Semidefinite(c, F[:, 1:], F[:, 0].toarray().ravel(), linear, [s for s in sizes if s > 0])
