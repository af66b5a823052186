"""What changes from another scenario to the one in view."""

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
        parts.say("comparison.intro", before=label, after=view.scenario)
        before_after.show((result, scenario), (view.result, view.scenario), f"against-{label}")


show(current())
