"""What pandas lacks for tables."""

import io
from collections.abc import Callable, Iterable, Mapping

import pandas as pd


def stack(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    parts = [table for table in tables if len(table.columns)]
    filled = [table for table in parts if len(table)] or parts
    return pd.concat(filled, ignore_index=True) if parts else pd.DataFrame()


def read_exactly(
    csv: bytes, converters: Mapping[str, Callable[[str], object]] | None = None
) -> pd.DataFrame:
    """With every digit. pandas' own parser can miss the last one, and Python's does not."""
    table = pd.read_csv(io.BytesIO(csv), converters=converters)
    written = pd.read_csv(io.BytesIO(csv), dtype=object)
    for name in table.select_dtypes(float):
        table[name] = written[name].map(float)
    return table
