"""Writes a simulated plant to a folder, without harming what is there."""

import filecmp
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Literal

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from hybridcli.errors import HeadlossError, SettingError
from hybridcli.simulation.plant import stream_plant
from hybridcli.simulation.settings import SimulateSettings

_SCHEMA = pa.schema(
    {
        "timestamp": pa.timestamp("s"),
        "filter": pa.string(),
        "headloss": pa.float64(),
        "flow": pa.float64(),
    }
)

_README = """\
# A simulated plant

Everything here is **simulated**; no plant measured it. It was written by

    {command}

| File | Holds |
|---|---|
| `readings.{format}` | Headloss in feet, and flow, of each filter every 5 minutes |
| `anomalies.csv` | The key: the filter and time of each anomaly ({anomalies} in all) |
| `truth.csv` | Every cycle ({cycles} in all), without its flow ramps, and what was done to it |

In `truth.csv`, `size` is signed: feet, or feet per hour for a change of slope. Cycles that share
an `incident` felt one cut in plant flow. `sawtooth` is the height of a harmless winter pattern.

    headloss run readings.{format} --key anomalies.csv
"""


def write_plant(
    settings: SimulateSettings,
    folder: Path,
    format: Literal["csv", "parquet"] = "csv",
    *,
    overwrite: bool = False,
) -> list[Path]:
    """Write the readings, the key, the truth and a README, and return their paths in that order.

    Unless ``overwrite`` is set, a file that exists with other contents stops all four.
    """
    if format not in _WRITERS:
        raise SettingError(f"--format must be csv or parquet, not {format!r}.")
    blocks, truth, key = stream_plant(settings)
    readme = _README.format(
        command=_command(settings, format), format=format, anomalies=len(key), cycles=len(truth)
    )
    writers: dict[str, Callable[[Path], object]] = {
        f"readings.{format}": lambda path: _WRITERS[format](map(_arrow, blocks), path),
        "anomalies.csv": lambda path: _write_table(key, path),
        "truth.csv": lambda path: _write_table(truth, path),
        "README.md": lambda path: path.write_bytes(readme.encode()),
    }
    folder = Path(folder)
    try:
        _publish(writers, folder, overwrite)
    except OSError as error:
        raise HeadlossError(
            f"Cannot write the plant to {folder}: {error.strerror or error}. Choose another folder."
        ) from error
    return [folder / name for name in writers]


def _publish(writers: dict[str, Callable[[Path], object]], folder: Path, overwrite: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".simulate-", dir=folder) as drafts:
        for name in reversed(writers):  # The small files first, so that a refusal is prompt.
            draft, target = Path(drafts, name), folder / name
            writers[name](draft)
            if target.exists() and not overwrite and not filecmp.cmp(draft, target, shallow=False):
                raise HeadlossError(
                    f"{target} exists and would change. Choose another folder, or add --force."
                )
        for name in writers:
            Path(drafts, name).replace(folder / name)


def _command(settings: SimulateSettings, format: str) -> str:
    flags = [
        f"--{name.replace('_', '-')} {value}"
        for name, value in {**vars(settings), "format": format}.items()
        if value is not None
    ]
    return " ".join(["headloss simulate", *flags])


def _write_table(table: pd.DataFrame, path: Path) -> None:
    table.to_csv(path, index=False, lineterminator="\n", date_format="%Y-%m-%d %H:%M:%S")


def _arrow(block: pd.DataFrame) -> pa.Table:
    return pa.table({name: block[name] for name in _SCHEMA.names}).cast(_SCHEMA)


def _write_csv(blocks: Iterable[pa.Table], path: Path) -> None:
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with path.open("wb") as file:
        file.write(",".join(_SCHEMA.names).encode() + b"\n")  # Arrow would quote the names.
        for block in blocks:
            pyarrow.csv.write_csv(block, file, options)


def _write_parquet(blocks: Iterable[pa.Table], path: Path) -> None:
    with path.open("wb") as file, pyarrow.parquet.ParquetWriter(file, _SCHEMA) as writer:
        for block in blocks:
            writer.write_table(block)


_WRITERS = {"csv": _write_csv, "parquet": _write_parquet}
