"""What was skipped, merged, repaired or assumed."""

from typing import Any

import streamlit as st

from railcap.reporting import escape, quality
from railcap.reporting.language import Language
from ui import parts
from ui.view import View, current

# Messages are sentences, which a table would cut off; so the first ones are written out.
WRITTEN_OUT = 20


def write_out(language: Language, finding: dict[str, Any]) -> None:
    cells = {name: escape.markdown(text) for name, text in parts.cells(finding).items()}
    place = cells["file"] if finding["file"] else ""
    if finding["file"] and finding["row_number"]:
        place = language.markdown("findings.place", file=finding["file"], row=cells["row_number"])
    colour = "gray" if finding["severity"] == "info" else "orange"
    title = f":{colour}-badge[{cells['severity']}] **{cells['code']}**"
    st.markdown(f"{' · '.join(filter(None, [title, place]))}  \n{cells['message']}")


def show(view: View) -> None:
    language = view.language
    parts.say("findings.intro")
    kinds = view.rows(quality.KINDS)
    if kinds.is_empty():
        parts.notice("findings.none")
    else:
        counts = {s: int(kinds.filter(severity=s)["findings"].sum()) for s in ("warning", "info")}
        parts.figures({f"findings.{severity}": count for severity, count in counts.items()})
        codes = {code: language.cell("code", code) for code in kinds["code"]}
        code = parts.choose("kind", "column.code", {"": language.text("word.all"), **codes})
        chosen = quality.findings(code)
        for finding in view.rows(chosen, WRITTEN_OUT).iter_rows(named=True):
            write_out(language, finding)
        if (total := view.count(chosen)) > WRITTEN_OUT:
            parts.note("findings.cut", shown=WRITTEN_OUT, total=total)
        with st.expander(language.text("findings.more", total=total)):
            parts.table(chosen, "findings")
    parts.heading("findings.files")
    parts.table(quality.INPUT_FILES, "files")


show(current())
