"""Runs the ```python blocks of each page in order, in an empty folder.

A block must print what the ```output block after it shows, or nothing if there is none.
"""

import re
from pathlib import Path

import pytest

TOP = Path(__file__).parents[2]
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n```output\n(.*?)^```\n)?", re.M | re.S)
PAGES = [
    page
    for page in [TOP / "README.md", *TOP.glob("docs/**/*.md")]
    if "```python" in page.read_text()
]


def test_the_manual_has_examples():
    assert TOP / "docs" / "python.md" in PAGES


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_print_what_they_show(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code, output in EXAMPLE.findall(page.read_text()):
        exec(compile(code, page.name, "exec"), names)
        assert capsys.readouterr().out == output, code
