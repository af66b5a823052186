"""The arguments and options that several commands share."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

Source = Annotated[str, typer.Argument(help="A study folder, or a timetable's file or URL.")]
ResultFile = Annotated[Path, typer.Argument(help="A result of `railcap run`.")]
Date = Annotated[
    dt.datetime | None,
    typer.Option(
        formats=["%Y-%m-%d"], help="The day to study. Default: the busiest Tuesday to Thursday."
    ),
]
Points = Annotated[str | None, typer.Option(help="A list of points: SR70, or a points.csv.")]
SkipInvalid = Annotated[
    bool, typer.Option("--skip-invalid", help="Leave out faulty rows and trains, as findings.")
]
Infrastructure = Annotated[
    list[str] | None, typer.Option(help="A map layer, OpenStreetMap or RINF file; may repeat.")
]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[
    int | None, typer.Option(min=1, max=65535, help="Default: the first free from 8501.")
]
