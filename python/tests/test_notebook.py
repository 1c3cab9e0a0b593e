"""The pictures, the example notebook and the manual."""

import ast
import html
import json
import re
from pathlib import Path
from typing import Any

import sclt

NOTEBOOK = Path(__file__).parents[1] / "tour.ipynb"


def page_data(shown: Any) -> Any:
    [page] = re.findall(r'^<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>$', shown._repr_html_())
    [data] = re.findall(r'<script id="data" type="application/json">([^<]*)</script>', html.unescape(page))
    return json.loads(data)


def test_names_cannot_become_markup() -> None:
    name = '"></iframe></script><img src=x>'
    predicate = sclt.Function(name, sclt.RealSort(), sclt.BoolSort())
    assert page_data(sclt.build(predicate(1)).solve().model)["regions"]["predicates"][0]["name"] == f"{name}(x)"
    assert page_data(sclt.build(sclt.Real(name) > 1).synthesize())["parameters"][0]["name"] == name


def test_the_notebook_runs_and_shows_its_pictures() -> None:
    scope: dict[str, Any] = {}
    shown = []
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = ast.parse("".join(cell["source"])).body
            assert isinstance(last, ast.Expr), "every cell shows something"
            exec(compile(ast.Module(statements, []), NOTEBOOK.name, "exec"), scope)
            shown.append(eval(ast.unparse(last), scope))
    pictures = [type(result) for result in shown if hasattr(result, "_repr_html_") and page_data(result)]
    assert pictures == [sclt.Model, sclt.Synthesis]


def test_the_examples_of_the_manual_run() -> None:
    manual = (NOTEBOOK.parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert all("assert" in example for example in examples) and examples
    exec("\n".join(examples), {})
