"""Findings: whatever was skipped, merged, repaired, assumed or refused."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack

Severity = Literal["error", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """One remark on the input. `amount` is how many things (trips, commuters) it covers."""

    severity: Severity
    code: str
    message: str
    file: str | None = None
    row_number: int | None = None
    scenario: str | None = None
    amount: float | None = None

    def __str__(self) -> str:
        place = [self.file, None if self.row_number is None else f"row {self.row_number}"]
        prefix = ", ".join(part for part in place if part)
        return f"{prefix}: {self.message}" if prefix else self.message


class Where(TypedDict, total=False):
    """The optional fields of a finding."""

    file: str | None
    row_number: int | None
    scenario: str | None
    amount: float | None


class InputError(Exception):
    """Input that cannot be used. Its findings name the file, the row, the value and the fix."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))

    @classmethod
    def of(cls, code: str, message: str, **where: Unpack[Where]) -> "InputError":
        return cls([Finding("error", code, message, **where)])


class PipelineError(RuntimeError):
    """A step or a check failed, and the input is not to blame."""


class Log:
    """Collects findings, so that a run can report all of them at once."""

    def __init__(self) -> None:
        self.findings: list[Finding] = []

    def error(self, code: str, message: str, **where: Unpack[Where]) -> None:
        self.findings.append(Finding("error", code, message, **where))

    def warning(self, code: str, message: str, **where: Unpack[Where]) -> None:
        self.findings.append(Finding("warning", code, message, **where))

    def info(self, code: str, message: str, **where: Unpack[Where]) -> None:
        self.findings.append(Finding("info", code, message, **where))

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Record an `InputError` and go on, so that one bad file does not hide the next."""
        try:
            yield
        except InputError as error:
            self.findings.extend(error.findings)
