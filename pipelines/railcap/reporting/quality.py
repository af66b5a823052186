"""Findings and input files: what is asked of a result."""

from railcap.reporting.selection import Query

_CHOSEN = "from findings where coalesce(scenario, $scenario) = $scenario"
_GRAVEST_FIRST = "list_position(['error', 'warning', 'info'], severity)"

KINDS = Query(
    f"""
    select code, severity, count(*) as findings
    {_CHOSEN}
    group by code, severity
    order by {_GRAVEST_FIRST}, findings desc, code
    """
)

INPUT_FILES = Query("select file, size_bytes, sha256 from input_files order by file")


def findings(code: str = "") -> Query:
    """The scenario's findings and the whole study's, of one kind or of all, gravest first."""
    return Query(
        f"""
        select severity, code, message, file, row_number
        {_CHOSEN} and $code in ('', code)
        order by {_GRAVEST_FIRST}, code, file, row_number, message
        """,
        {"code": code},
    )
