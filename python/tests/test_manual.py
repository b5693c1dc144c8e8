"""Runs the Python in the manual. What a block prints is shown in the `text` block after it."""

import re

import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_print_what_they_show(root, page, capsys, monkeypatch):
    monkeypatch.chdir(root)
    pattern = r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?"
    blocks, names = re.findall(pattern, (root / page).read_text(encoding="utf-8"), re.DOTALL), {}
    assert blocks
    for code, shown in blocks:
        exec(code, names)  # noqa: S102
        assert capsys.readouterr().out == shown
