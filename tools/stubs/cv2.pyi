"""Types for the OpenCV functions whose results we return. OpenCV's own stubs give every array one vague dtype."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

_ArrayFunction = Callable[..., NDArray[Any]]

add: _ArrayFunction
addWeighted: _ArrayFunction
bitwise_not: _ArrayFunction
blur: _ArrayFunction
calcHist: _ArrayFunction
compare: _ArrayFunction
convertScaleAbs: _ArrayFunction
convexHull: _ArrayFunction
copyMakeBorder: _ArrayFunction
copyTo: _ArrayFunction
cvtColor: _ArrayFunction
dilate: _ArrayFunction
erode: _ArrayFunction
filter2D: _ArrayFunction
GaussianBlur: _ArrayFunction
line: _ArrayFunction
morphologyEx: _ArrayFunction
multiply: _ArrayFunction
perspectiveTransform: _ArrayFunction
remap: _ArrayFunction
resize: _ArrayFunction
sepFilter2D: _ArrayFunction
subtract: _ArrayFunction
transpose: _ArrayFunction
warpAffine: _ArrayFunction
warpPerspective: _ArrayFunction
threshold: Callable[..., tuple[float, NDArray[Any]]]
countNonZero: Callable[..., int]

def __getattr__(name: str) -> Any: ...
