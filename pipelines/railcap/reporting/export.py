"""Writes a result's tables as files."""

from pathlib import Path

import polars as pl

from railcap.findings import InputError
from railcap.warehouse import Result

DEFAULT_TABLE = "section_occupancy"


def csv_bytes(frame: pl.DataFrame, language: str = "en") -> bytes:
    """CSV that a spreadsheet opens as it is. Czech ones want semicolons and decimal commas.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    safe = frame.with_columns(pl.col(pl.String).str.replace(r"^([=+\-@\t\r])", "'$1"))
    czech = language == "cs"
    text = safe.write_csv(separator=";" if czech else ",", decimal_comma=czech)
    return text.encode("utf-8-sig" if czech else "utf-8")


def export(result: Result, target: Path, table: str | None = None, language: str = "en") -> None:
    """Write the file that `target`'s ending asks for."""
    if target.suffix.lower() != ".csv":
        raise InputError.of("unknown_format", "Give a name ending in .csv.", file=str(target))
    write_whole(target, csv_bytes(result.table(table or DEFAULT_TABLE), language))


def write_whole(target: Path, content: bytes) -> None:
    """Write a file under another name first, so that a failure leaves the old one."""
    draft = target.with_name(f".{target.name}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise InputError.of(
            "cannot_write", f"Cannot write it: {error.strerror}.", file=str(target)
        ) from None
