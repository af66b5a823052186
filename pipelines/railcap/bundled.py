"""Finds the folders that a wheel carries inside the package and a checkout keeps beside it."""

from pathlib import Path
from typing import Literal


def folder(name: Literal["sql", "dashboards", "data_raw"]) -> Path:
    package = Path(__file__).resolve().parent
    packed = package / "_bundled" / name
    return packed if packed.is_dir() else package.parents[1] / name
