"""What changes between the scenario in view and another."""

from contextlib import suppress
from pathlib import Path

from railcap.findings import InputError
from railcap.warehouse import Result, open_result
from ui import before_after, parts, sidebar
from ui.view import View, current, opened


def scenarios(result: Result) -> list[str]:
    return result.query("select scenario from scenarios order by position")["scenario"].to_list()


def choices(view: View) -> dict[str, tuple[Path, str]]:
    """The study's other scenarios, the one that this extends first; then those of other results."""
    own = view.result.settings.scenarios.get(view.scenario)
    names = sorted(scenarios(view.result), key=lambda name: not own or name != own.extends)
    found = {name: (view.result.path, name) for name in names if name != view.scenario}
    for path in sidebar.result_paths():
        if path != view.result.path:
            # A result that does not open says why when it is picked as the study.
            with suppress(InputError), open_result(path) as other:
                for name in scenarios(other):
                    label = f"{path.stem}: {name}"
                    while label in found:
                        label += " *"
                    found[label] = (path, name)
    return found


def comes_first(result: Result, one: str, other: str) -> bool:
    """A scenario comes before one that extends it; else the study's order decides."""
    bases = {name: own.extends for name, own in result.settings.scenarios.items()}
    if bases.get(one) == other or bases.get(other) == one:
        return bases.get(other) == one
    names = scenarios(result)
    return names.index(one) < names.index(other)


def show(view: View) -> None:
    others = choices(view)
    if not others:
        parts.notice("comparison.alone")
        return
    label = parts.choose("against", "comparison.against", {name: name for name in others})
    path, scenario = others[label]
    with opened(path, view.language) as result:
        if result is None:
            return
        if result.settings.windows.get(view.window) != view.result.settings.windows[view.window]:
            parts.notice("comparison.other_window")
            return
        sides = [(label, (result, scenario)), (view.scenario, (view.result, view.scenario))]
        if path == view.result.path and comes_first(result, view.scenario, scenario):
            sides.reverse()
        (before_name, before), (after_name, after) = sides
        parts.say("comparison.intro", before=before_name, after=after_name)
        before_after.show(before, after, f"against-{label}")


show(current())
