"""The array types that signatures use."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # of floats, unless a docstring says that it is of complex numbers or indices
Records = NDArray[np.void]  # a structured array, whose fields kernels reach by name
Record = Any  # one element of it, inside a kernel
