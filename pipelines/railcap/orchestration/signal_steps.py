"""Signals, block sections and blocking times."""

from railcap.capacity.blocking import blocking_times
from railcap.capacity.blocks import block_sections
from railcap.orchestration.step import python
from railcap.readers.signals import read_signals
from railcap.tables import signals

STEPS = [
    python("inputs", read_signals, signals.DECLARED_SIGNALS),
    python("network", block_sections, signals.BLOCK_SECTIONS),
    python("capacity", blocking_times, signals.BLOCKING_TIMES),
]
