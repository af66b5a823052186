"""The pickers that every page shares: language, study, scenario and window."""

import os
from collections import Counter
from pathlib import Path

import streamlit as st

from railcap.reporting.shared.captions import window_label
from railcap.reporting.shared.language import LANGUAGES, Language
from railcap.warehouse import Result
from ui import address
from ui.view import View

RESULTS = Path("results")


@st.cache_resource(show_spinner=False)
def _built_here(folder: Path) -> list[Path]:
    """The results that visitors built, which the command's list of results cannot name."""
    return []


def result_paths() -> list[Path]:
    listed = [Path(p) for p in os.environ.get("RAILCAP_RESULTS", "").split(os.pathsep) if p]
    if not listed:
        return sorted(RESULTS.glob("*.duckdb"))
    return list(dict.fromkeys([*listed, *_built_here(RESULTS.resolve())]))


def offer(result: Path) -> str:
    """Adds a result to the studies to choose from, and gives its name among them."""
    if result.resolve() not in map(Path.resolve, result_paths()):
        _built_here(RESULTS.resolve()).append(result)
    return next(name for name, path in _studies().items() if path.resolve() == result.resolve())


def choose_language() -> Language:
    browser = "cs" if (st.context.locale or "").startswith("cs") else "en"
    with st.sidebar:
        # Labelled in both, for whoever cannot read the current one.
        label = " · ".join(Language(code).text("view.lang") for code in LANGUAGES)
        return Language(address.choose(Language(browser), "lang", label, LANGUAGES, browser))


def _studies() -> dict[str, Path]:
    studies = {}
    seen: Counter[str] = Counter()
    for path in result_paths():
        seen[path.stem] += 1
        studies[path.stem if seen[path.stem] == 1 else f"{path.stem} ({seen[path.stem]})"] = path
    return studies


def choose_study(language: Language) -> Path | None:
    """The URL holds a study's name, never a path, so a link opens only what was offered."""
    if not (studies := _studies()):
        return None
    with st.sidebar:
        names = {name: name for name in studies}
        return studies[address.choose(language, "study", language.text("view.study"), names)]


def choose_view(result: Result, language: Language) -> View:
    settings = result.settings
    listed = result.query("select scenario from scenarios order by position")
    scenarios = {name: name for name in listed["scenario"]}
    windows = {name: window_label(language, result, name) for name in settings.windows}
    with st.sidebar:
        scenario = address.choose(language, "scenario", language.text("view.scenario"), scenarios)
        label = language.text("view.window")
        window = address.choose(language, "window", label, windows, settings.service_window)
    return View(result, scenario, window, language)
