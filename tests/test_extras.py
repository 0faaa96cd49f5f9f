import pytest

import workbench as wb
from workbench.extras import require


def test_a_missing_extra_gives_the_line_that_installs_it():
    with pytest.raises(wb.WorkbenchError, match=r"Reading needs absent_library.*'\.\[logs\]'"):
        require("absent_library.tables", "logs", "Reading")
