"""The one reader of files as people save them: text in any common encoding, any CSV dialect, .xlsx, SPSS and Stata."""

from analytic._support.tables.cells import YES_OR_NO, cell_text, is_missing, plain_name
from analytic._support.tables.read import read_table
from analytic._support.tables.stats_file import frame_table
from analytic._support.tables.table import Table, TableRow
from analytic._support.tables.text import read_text

__all__ = [
    "YES_OR_NO",
    "Table",
    "TableRow",
    "cell_text",
    "frame_table",
    "is_missing",
    "plain_name",
    "read_table",
    "read_text",
]
