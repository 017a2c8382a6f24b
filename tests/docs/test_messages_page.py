import ast
import re
from pathlib import Path

import normtrace

ROOT = Path(__file__).parent.parent.parent


def test_each_message_on_the_page_is_one_that_the_engine_has():
    texts = "\n".join(
        node.value
        for path in Path(normtrace.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    page = (ROOT / "docs/errors.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`.*?`) \|", page, re.MULTILINE)
    pieces = [p for cell in cells for m in re.findall("`(.*?)`", cell) for p in m.split("…")]
    assert len(cells) > 40
    assert [each for each in pieces if each.strip() not in texts] == []
