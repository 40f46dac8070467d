"""The milling table, against an independent solution."""

import json

import numpy as np
import pytest
from machines import DATA, assert_close

REFERENCE = json.loads((DATA / "table.json").read_text())


@pytest.mark.parametrize("options", REFERENCE)
def test_table(run, options):
    status, out, _ = run("solve", DATA / "table.toml", *options.split(), "--json")
    assert status == 0
    result, expected = json.loads(out), REFERENCE[options]
    tolerance = 1e-4 if "--rigid" in options else 0.02
    assert result["mass"] == pytest.approx({"table": 56.52})
    np.testing.assert_allclose(result["frequencies"], expected["frequencies"], rtol=tolerance)
    # One cross term is a thousandth of the others: it is what is left of two that cancel.
    floor = 0 if "--rigid" in options else 1e-12
    np.testing.assert_allclose(result["compliance"]["tool"], expected["compliance"]["tool"], rtol=tolerance, atol=floor)
    ours, theirs = result["cases"]["cutting"], expected["cases"]["cutting"]
    np.testing.assert_allclose(*(case["points"]["tool"]["displacement"] for case in (ours, theirs)), rtol=tolerance)
    for name, link in theirs["links"].items():
        assert_close(ours["links"][name]["force"], link["force"], tolerance)
