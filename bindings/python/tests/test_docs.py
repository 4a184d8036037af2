"""The examples of the docstrings, the manual and the README."""

import doctest
import importlib
import pkgutil
import re

import numpy as np
import pandas as pd
import pytest
from cases import DATA, NEAREST_ABOVE_MINUS_04, ROOT, assert_close

import svip

MODULES = ["svip", *(found.name for found in pkgutil.iter_modules(svip.__path__, "svip."))]
DOCSTRINGS = [
    test
    for name in MODULES
    for test in doctest.DocTestFinder().find(importlib.import_module(name))
    if test.examples
]


def assert_examples_hold(test):
    report = []
    outcome = doctest.DocTestRunner().run(test, out=report.append)
    assert outcome.attempted > 0 and outcome.failed == 0, "".join(report)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


@pytest.mark.parametrize("test", DOCSTRINGS, ids=lambda test: test.name)
def test_a_docstring(test, tmp_path):
    test.globs = {"np": np, "pd": pd, "svip": svip, "folder": tmp_path}
    assert_examples_hold(test)


def test_everything_public_has_a_docstring():
    assert [name for name in svip.__all__ if not getattr(svip, name).__doc__] == []


def test_the_manual(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(DATA)
    monkeypatch.chdir(tmp_path)
    session = "\n".join(blocks("docs/python.md", "pycon"))
    assert_examples_hold(doctest.DocTestParser().get_doctest(session, {}, "python.md", None, 0))


def test_the_readme(run_python):
    [example] = blocks("README.md", "python")
    status, matrix = run_python(example).split(maxsplit=1)
    entries = np.array(re.sub(r"[][]", " ", matrix).split(), dtype=float)
    assert status == "solved"
    assert_close(entries, NEAREST_ABOVE_MINUS_04.ravel())
