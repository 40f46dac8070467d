"""Write docs/validation.md."""

import inspect

from machines import ROOT

from validation import cases

HEAD = """# Validation

Each table sets fembearing beside an independent value. `make docs` writes this page from `tests/validation/`, and the
test suite fails if a difference passes its limit. A row with no limit shows a disagreement, with its cause.
"""


def figure(value):
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value + 0.0:.5g}"


def row(check):
    if check.absolute:
        difference, limit = f"{check.difference:+.2g}", f"{check.tolerance or 0:g}"
    else:
        difference, limit = f"{round(100 * check.difference, 3) + 0.0:+.3f} %", f"{100 * (check.tolerance or 0):g} %"
    cells = (check.quantity, figure(check.reference), figure(check.ours), difference, limit if check.tolerance else "")
    return "| " + " | ".join((*cells, check.cause)) + " |"


sections = [HEAD]
for case in cases():
    title, _, text = inspect.getdoc(case).partition("\n\n")
    table = [
        "| Quantity | Reference | Ours | Difference | Limit | Cause |",
        "|---|--:|--:|--:|--:|---|",
        *map(row, case()),
    ]
    sections.append(f"## {title.rstrip('.')}\n\n{text}\n\n" + "\n".join(table) + "\n")
(ROOT / "docs" / "validation.md").write_text("\n".join(sections), encoding="utf-8")
