"""The commands that propose trains, and may save them as a scenario."""

from pathlib import Path
from typing import Annotated

import typer

from railcap import terminal
from railcap.cli.options import ResultFile
from railcap.cli.studies import source_name
from railcap.findings import InputError


def paths(
    result: ResultFile,
    start: Annotated[str, typer.Option("--from", help="The first point.")],
    end: Annotated[str, typer.Option("--to", help="The last point.")],
    via: Annotated[list[str] | None, typer.Option(help="A point on the way; may repeat.")] = None,
    scenario: Annotated[str | None, typer.Option(help="Default: the first.")] = None,
    window: Annotated[
        str | None, typer.Option(help="When it leaves. Default: the service window.")
    ] = None,
    like: Annotated[
        str | None, typer.Option(help="A train to copy. Default: a stopping train.")
    ] = None,
    vehicle: Annotated[str | None, typer.Option(help="Compute the run for this vehicle.")] = None,
    stop: Annotated[
        list[str] | None, typer.Option(help="The vehicle's stops; may repeat. Default: all.")
    ] = None,
    category: Annotated[str, typer.Option(help="The vehicle's category of train.")] = "Os",
    dwell: Annotated[int, typer.Option(help="The vehicle's seconds at each stop.")] = 30,
    max_wait: Annotated[float, typer.Option(help="The most minutes that it may lose.")] = 20,
    every: Annotated[int | None, typer.Option(help="Repeat it every so many minutes.")] = None,
    both_ways: Annotated[bool, typer.Option("--both-ways", help="Find a path back, too.")] = False,
    save: Annotated[
        Path | None, typer.Option(help="A study to add the path to as a scenario.")
    ] = None,
    name: Annotated[str, typer.Option(help="That scenario's name.")] = "extra",
    option: Annotated[
        int, typer.Option(help="The option to save; 0 for all that fit together.")
    ] = 1,
) -> None:
    """Find where one more train fits."""
    from railcap.planning.paths import PathRequest, find_paths
    from railcap.reporting.exports.scenarios.paths import save_paths
    from railcap.reporting.views.paths.words import describe
    from railcap.warehouse import open_result

    request = PathRequest(
        start,
        end,
        via or (),
        scenario,
        window,
        like,
        vehicle,
        stop or None,
        category,
        dwell,
        max_wait,
        every,
        both_ways,
    )
    with open_result(result) as opened:
        found = find_paths(opened, request)
        terminal.console().print(*describe(found), sep="\n")
        if save:
            save_paths(found, option or None, opened, save, name)
            terminal.say(f"Added the scenario {name} to {save}. Run the study again to see it.")


def optimise(
    study: Annotated[Path, typer.Argument(help="A study folder, or a TimPassLib instance.")],
    save: Annotated[
        str | None, typer.Option(help="Add the proposal to the study as this scenario.")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(help="Where to start. Default: the first with a line plan.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(min=0, help="How long to search. Default: a fixed effort.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**31 - 1, help="Of the search's chances.")] = 0,
    out: Annotated[
        Path | None, typer.Option(help="For TimPassLib: the file for the timetable.")
    ] = None,
) -> None:
    """Design a conflict-free clock-face timetable that is good for passengers."""
    from railcap.readers.planning.timpasslib import is_instance

    if is_instance(study):
        if save or scenario:
            raise InputError.of("bad_request.timpasslib_scenario", file=str(study))
        with terminal.progress_bar(source_name(study)) as progress:
            from railcap.orchestration.timpasslib import optimise_instance

            summary = optimise_instance(study, out, seconds, seed, progress)
        terminal.say(summary)
        return
    if out:
        raise InputError.of("bad_request.out_of_study", file=str(study))
    with terminal.progress_bar(source_name(study)) as progress:
        from railcap.orchestration import optimising
        from railcap.reporting.views.proposal import describe

        proposal = optimising.optimise(
            study, scenario, save=save, seconds=seconds, seed=seed, progress=progress
        )
    if proposal.findings:
        terminal.show_findings(proposal.findings)
    terminal.console().print(*describe(proposal), sep="\n")
    if save:
        terminal.say(f"Added the scenario {save} to {study}. Run the study again to see it.")
