"""Lets a result show itself in a notebook, while it knows nothing of pictures."""

import importlib


class Displayed:
    """`view/notebook/cells.py` has a cell for each class that inherits this.

    That module lies above them all, so it is found by its name, when a notebook first asks.
    """

    def _repr_html_(self) -> str:
        return importlib.import_module("workbench.view.notebook.cells").html_of(self)
