import pytest
from validation import cases


@pytest.mark.parametrize("case", cases(), ids=lambda case: case.__name__)
def test_case(case):
    checks = [check for check in case() if check.tolerance is not None]
    assert checks
    assert [check for check in checks if not abs(check.difference) <= check.tolerance] == []
