"""The study folder that a result came from, and running it again with changed files."""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import railcap
from railcap.findings import InputError
from railcap.progress import Progress
from railcap.readers.study_tables import content_hash
from railcap.replacing import replacing
from railcap.study import SETTINGS_FILE, Study, is_study, open_study
from railcap.warehouse import Result

# The whole new content of each file, by its path.
Changes = Mapping[Path, bytes]


@dataclass(frozen=True)
class Source:
    """`hashes` are those of the files that the result was built from, by their labels."""

    folder: Path
    result: Path
    hashes: Mapping[str, str]
    dates: Mapping[str, dt.date]
    skip_invalid: bool

    @classmethod
    def of(cls, result: Result, studies: Path) -> Self | None:
        """Found by the result's name alone: a result may come from anyone, so it names no path.

        None also if it read a file from outside the folder, which another run would lack.
        """
        name, studies = result.path.stem, studies.resolve()
        folders = (path for path in (studies / name, studies) if path.name == name)
        hashes = dict(result.table("input_files")["file", "sha256"].rows())
        if not (folder := next(filter(is_study, folders), None)):
            return None
        if any("/" not in label and not (folder / label).exists() for label in hashes):
            return None
        dates = result.query("select scenario, date from scenarios where date_source = 'declared'")
        return cls(folder, result.path, hashes, dict(dates.rows()), result.settings.skip_invalid)

    def study(self) -> Study:
        return open_study(self.folder)

    def settings_text(self) -> str:
        """Its study.toml, with the line ends that it has."""
        path = self.folder / SETTINGS_FILE
        return path.read_bytes().decode("utf-8-sig") if path.is_file() else ""

    def run(self, progress: Progress | None = None) -> Path:
        """Run the study as its files now are."""
        return railcap.run(self.folder, self.result, progress=progress)

    def run_with(self, changes: Changes, progress: Progress | None = None) -> Path:
        """Save the changes and run, so that the new result differs by them alone.

        If the run fails, the files are put back.
        """
        study = self.study()
        self._refuse_if_changed(study)
        # A date that the study does not give came from the command line, and held for all.
        forced = (
            self.dates.get(own.name)
            for own in study.scenarios
            if own.date != self.dates.get(own.name)
        )
        with _saved(changes):
            return railcap.run(
                self.folder,
                self.result,
                date=next(forced, None),
                skip_invalid=self.skip_invalid,
                progress=progress,
            )

    def _refuse_if_changed(self, study: Study) -> None:
        now = {file.label: content_hash(file.path)[1] for file in study.all_files()}
        if changed := sorted({label for label, _ in now.items() ^ self.hashes.items()}):
            raise InputError.of("cannot_write.study_changed", names=changed)


@contextmanager
def _saved(changes: Changes) -> Iterator[None]:
    before = {path: path.read_bytes() if path.exists() else None for path in changes}
    written = []
    try:
        for path, data in changes.items():
            _replace(path, data)
            written.append(path)
        yield
    except BaseException:
        for path in written:
            if (earlier := before[path]) is None:
                path.unlink()
            else:
                _replace(path, earlier)
        raise


def _replace(path: Path, data: bytes) -> None:
    # A link in the study stays a link.
    with replacing(path.resolve()) as draft:
        draft.write_bytes(data)
