"""The least work that reading the national timetable takes without railcap.

As a script, it does that work on the zip that it is given.
"""

import gzip
import sys
import zipfile
from pathlib import Path

from lxml import etree

from benchmarks.measure import Task, python

LXML = "lxml"


def parse_with_lxml(path: Path) -> int:
    """Unzip and parse every message, keep nothing, and give their number."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    with zipfile.ZipFile(path) as archive:
        messages = [info for info in archive.infolist() if not info.is_dir()]
        for info in messages:
            data = archive.read(info)
            etree.fromstring(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data, parser)
    return len(messages)


def lxml_process(path: Path) -> Task:
    """`parse_with_lxml` as a process from start to end."""
    return python("-m", "benchmarks.baselines", path)


if __name__ == "__main__":
    parse_with_lxml(Path(sys.argv[1]))
