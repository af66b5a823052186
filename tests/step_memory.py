"""Spares a test the steps that an earlier one has run on the same input."""

from collections import defaultdict

from railcap.orchestration import reads
from railcap.orchestration.reuse import rows_hash
from railcap.orchestration.steps import DOWNLOAD, LAST

_LARGEST_KEPT_BYTES = 1_000_000
_KEPT = defaultdict(list)


class StepMemory:
    """A builder's cache, shared within the process. The steps of the `asked` tables always run."""

    def __init__(self, study, asked):
        self._study, self._asked = study, set(asked)
        self._hashes, self._states = {}, {}

    def find(self, step):
        if step in (DOWNLOAD, LAST) or self._asked & {table.name for table in step.outputs}:
            return None
        for states, found, hashes in _KEPT[self._key(step)]:
            if all(self._state(read) == state for read, state in states.items()):
                self._hashes |= hashes
                return found
        return None

    def keep(self, step, found, states):
        frames, findings = found
        hashes = {t.name: rows_hash(frame) for t, frame in zip(step.outputs, frames, strict=True)}
        self._hashes |= hashes
        if (
            reads.ANYTHING not in states
            and all(finding.severity != "error" for finding in findings)
            and sum(frame.estimated_size() for frame in frames) <= _LARGEST_KEPT_BYTES
        ):
            _KEPT[self._key(step)].append((dict(states), found, hashes))

    def _key(self, step):
        scenarios = tuple(scenario.name for scenario in self._study.scenarios)
        return step.name, scenarios, tuple(map(self._hashes.get, step.inputs))

    def _state(self, read):
        if read not in self._states:
            self._states[read] = reads.state(self._study, read)
        return self._states[read]
