"""The result's draft is filled while the run goes on."""

import duckdb
import polars as pl

from railcap.tables.network import LINK_RUNS
from railcap.tables.study import WINDOWS
from railcap.warehouse import Warehouse
from support import padded


def test_the_last_rows_of_each_table_are_published_whenever_they_were_written(tmp_path):
    def runs(count):
        return padded("link_runs", pl.DataFrame({"seq": range(count)}))

    with Warehouse(tmp_path) as warehouse:
        warehouse.write(WINDOWS, padded("windows", pl.DataFrame({"window_name": ["day"]})))
        warehouse.start_draft([WINDOWS, LINK_RUNS])
        warehouse.write(LINK_RUNS, runs(20_000))
        warehouse.write(LINK_RUNS, runs(3))
        warehouse.publish([WINDOWS, LINK_RUNS], tmp_path / "out.duckdb")
    with duckdb.connect(tmp_path / "out.duckdb", read_only=True) as result:
        assert result.sql("select seq from link_runs").fetchall() == [(0,), (1,), (2,)]
        names = result.sql(f"select window_name from {WINDOWS.namespace}.windows")
        assert names.fetchall() == [("day",)]
