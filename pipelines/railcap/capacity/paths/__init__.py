"""Free paths: where one more train fits."""

from railcap.capacity.paths.answer import FreePaths, find_paths
from railcap.capacity.paths.request import PathRequest

__all__ = ["FreePaths", "PathRequest", "find_paths"]
