"""Readers of MPS, QPS, SDPA and CBF files, and a writer of QPS, that share no code with svip's."""

import gzip
import re
from dataclasses import dataclass, field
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
class Conic:
    """min c'x + constant with Ax - b in the cone: `zero` zeros, `linear` entries that are not
    negative, second-order cones of the sizes `norms`, then packed triangles of `orders`."""

    c: Array
    A: sparse.csc_matrix
    b: Array
    linear: int
    orders: list[int] = field(default_factory=list)
    zero: int = 0
    norms: list[int] = field(default_factory=list)
    constant: float = 0.0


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
            words = (line[a:b].strip().replace(" ", "_") for a, b in spans)
            current.append([word for word in words if word])
        else:
            current.append(line.split())
    return sections


def _pairs(words: list[str]) -> list[tuple[str, float]]:
    first = len(words) % 2
    return [(words[k], float(words[k + 1])) for k in range(first, len(words), 2)]


def _matrix(
    entries: list[tuple[int, int, float]] | Array, shape: tuple[int, int]
) -> sparse.csc_matrix:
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


def write_mps(path: Path, problem: Quadratic) -> Path:
    """In free format. Each row is an equation or has only an upper bound."""
    n = problem.q.size
    m = problem.C.shape[0] - n
    lower, upper = problem.lower.tolist(), problem.upper.tolist()
    lines = ["NAME generated", "ROWS", " N cost"]
    lines += [f" {'E' if lower[i] == upper[i] else 'L'} r{i}" for i in range(m)]
    lines.append("COLUMNS")
    A = problem.C[:m].tocsc()
    rows, values = A.indices.tolist(), A.data.tolist()
    for j, cost in enumerate(problem.q.tolist()):
        lines.append(f" x{j} cost {cost}")
        lines += [f" x{j} r{rows[k]} {values[k]}" for k in range(A.indptr[j], A.indptr[j + 1])]
    lines += ["RHS", f" rhs cost {-problem.constant}"]
    lines += [f" rhs r{i} {upper[i]}" for i in range(m)]
    lines.append("BOUNDS")
    for j, (low, high) in enumerate(zip(lower[m:], upper[m:], strict=True)):
        lines.append(f" MI bound x{j}" if low == -np.inf else f" LO bound x{j} {low}")
        if high < np.inf:
            lines.append(f" UP bound x{j} {high}")
    if problem.P.nnz:
        lines.append("QUADOBJ")
        entries = zip(*sparse.find(sparse.tril(problem.P)), strict=True)
        lines += [f" x{j} x{i} {value}" for i, j, value in entries]
    path.write_text("\n".join([*lines, "ENDATA", ""]))
    return path


def read_sdpa(path: Path) -> Conic:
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
    return Conic(c, F[:, 1:], F[:, 0].toarray().ravel(), linear, [s for s in sizes if s > 0])


def _cbf_sections(path: Path) -> dict[str, list[str]]:
    """The words of each section, with its heading line."""
    text = "\n".join(line for line in _lines(path) if not line.startswith("#"))
    parts = re.split(r"^(?!MIN|MAX)([A-Z*]{3,})[ \t]*$", text, flags=re.MULTILINE)
    sections = {name: body.split() for name, body in zip(parts[1::2], parts[2::2], strict=True)}
    known = {"VER", "OBJSENSE", "VAR", "CON", "OBJACOORD", "OBJBCOORD", "ACOORD", "BCOORD"}
    if sections.keys() - known or sections["OBJSENSE"] != ["MIN"]:
        raise ValueError(f"{path}: the comparison takes minimisations over second-order cones only")
    return sections


def read_cbf(path: Path) -> Conic:
    sections = _cbf_sections(path)
    n, m = int(sections["VAR"][0]), int(sections.get("CON", ["0"])[0])

    def table(name: str, width: int) -> Array:
        return np.array(sections.get(name, [])[1:], dtype=float).reshape(-1, width)

    def vector(name: str, size: int) -> Array:
        values, entries = np.zeros(size), table(name, 2)
        values[entries[:, 0].astype(int)] = entries[:, 1]
        return values

    # Each cone picks its entries from the variables followed by the constraints.
    picks: dict[str, list[tuple[int, int, float]]] = {"zero": [], "linear": [], "norms": []}
    counts, norms, first = dict.fromkeys(picks, 0), [], 0
    groups = {"L=": "zero", "L+": "linear", "L-": "linear", "Q": "norms", "QR": "norms"}
    words = sections["VAR"][2:] + sections.get("CON", [])[2:]
    for cone, size in zip(words[::2], map(int, words[1::2]), strict=True):
        if cone != "F":
            row, sign, half = counts[groups[cone]], -1.0 if cone == "L-" else 1.0, 0.5**0.5
            entries = [(row + k, first + k, sign) for k in range(size)]
            if cone == "QR":  # 2uv is the difference of the squares of (u + v) and (u - v), halved
                entries[:2] = [
                    (row + i, first + j, -half if i * j else half) for i in (0, 1) for j in (0, 1)
                ]
            picks[groups[cone]] += entries
            counts[groups[cone]] += size
            norms += [size] if groups[cone] == "norms" else []
        first += size
    pick = sparse.vstack([_matrix(picks[group], (counts[group], n + m)) for group in picks])
    A = pick @ sparse.vstack([sparse.identity(n), _matrix(table("ACOORD", 3), (m, n))])
    return Conic(
        c=vector("OBJACOORD", n),
        A=A.tocsc(),
        b=-(pick @ np.r_[np.zeros(n), vector("BCOORD", m)]),
        linear=counts["linear"],
        zero=counts["zero"],
        norms=norms,
        constant=float(sections.get("OBJBCOORD", ["0"])[0]),
    )


def read_program(path: Path) -> Quadratic | Conic:
    if ".cbf" in path.suffixes:
        return read_cbf(path)
    return read_sdpa(path) if ".dat-s" in path.suffixes else read_mps(path)
