"""What was skipped, merged, repaired or assumed, and what the last run changed."""

from typing import Any

import streamlit as st

from railcap.findings import Finding
from railcap.reporting.shared import escape
from railcap.reporting.shared.language import Language
from railcap.reporting.views import findings
from ui import parts, saving, switch
from ui.tabs import changes
from ui.view import View

# Messages are sentences, which a table would cut off; so the first of each kind are written out.
WRITTEN_OUT = 10


def write_out(language: Language, kind: dict[str, Any], *, expanded: bool) -> None:
    """A kind's title and meaning, and its messages beneath."""
    cells = parts.cells(kind)
    colour = "gray" if kind["severity"] == "info" else "orange"
    meaning = language.optional(f"code_meaning.{kind['code']}") or ""
    title = f":{colour}-badge[{cells['severity']}] **{escape.markdown(cells['code'])}**"
    left, right = st.columns([3, 2])
    left.markdown(f"{title}  \n{meaning}")
    with right.expander(language.text("findings.details", total=kind["findings"]), expanded):
        first = (Finding(kind["severity"], kind["code"], **row) for row in kind["first"])
        st.markdown("\n".join(f"- {escape.markdown(language.finding(found))}" for found in first))
        if kind["findings"] > WRITTEN_OUT:
            parts.note("findings.cut", shown=WRITTEN_OUT, total=kind["findings"])


def show_findings(view: View) -> None:
    language = view.language
    parts.say("findings.intro")
    kinds = view.rows(findings.kinds(WRITTEN_OUT))
    if kinds.is_empty():
        parts.notice("findings.none")
    else:
        counts = {s: int(kinds.filter(severity=s)["findings"].sum()) for s in ("warning", "info")}
        parts.figures({f"findings.{severity}": count for severity, count in counts.items()})
        codes = {code: language.cell("code", code) for code in kinds["code"]}
        code = parts.choose("kind", "column.code", {"": language.text("word.all"), **codes})
        for kind in (kinds.filter(code=code) if code else kinds).iter_rows(named=True):
            write_out(language, kind, expanded=bool(code))
        chosen = findings.findings(code)
        with st.expander(language.text("findings.more", total=view.count(chosen))):
            parts.table(chosen, "findings")
    parts.heading("findings.files")
    parts.table(findings.INPUT_FILES, "files")
    saving.run_again(view)


switch.show_one("findings.view", {"findings": show_findings, "changes": changes.show})
