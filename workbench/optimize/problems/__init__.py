"""Test problems with known answers. `workbench.optimize.functions` names them."""
