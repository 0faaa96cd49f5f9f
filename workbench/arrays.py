"""The array type that every signature uses."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]  # of floats, unless a docstring says that it is of complex numbers or indices
