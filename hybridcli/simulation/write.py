"""Writes a simulated plant to a folder, without harming what is there."""

import filecmp
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Literal

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from hybridcli.errors import HeadlossError, SettingError
from hybridcli.simulation.plant import simulate_plant, stream_plant
from hybridcli.simulation.settings import SimulateSettings

_README = """\
# A simulated plant

Everything here is **simulated**; no plant measured it. It was written by

    {command}

{contents}
    headloss run readings.{format} --key anomalies.csv
"""

_LIKE_THE_PAPERS = """\
| File | Holds |
|---|---|
| `readings.{format}` | Headloss in feet, and flow, of each filter every 5 minutes |
| `anomalies.csv` | The key: the filter and time of each anomaly ({anomalies} in all) |
| `truth.csv` | Every cycle ({cycles} in all), without its flow ramps, and what was done to it |

In `truth.csv`, `size` is signed: feet, or feet per hour for a change of slope. Cycles that share
an `incident` felt one cut in plant flow. `sawtooth` is the height of a harmless winter pattern.
"""

_FROM_PHYSICS = """\
| File | Holds |
|---|---|
| `readings.{format}` | Each filter's headloss, flow and turbidity; total flow and temperature |
| `anomalies.csv` | The key: the filter and time of each fault ({anomalies} in all) |
| `truth.csv` | Every cycle ({cycles} in all), without its flow ramps, and its true figures |
| `ailing.csv` | The filters that foul or lose media, and since when |

Each filter has 32 m2 of bed. In `truth.csv`, `size` is metres for a fault of the sensor (`offset`,
`spike`). Otherwise it is the relative change in resistance (`crack`), in the pace of clogging
(`air`) or in the valve's opening (`valve`).
"""


def write_plant(
    settings: SimulateSettings,
    folder: Path,
    format: Literal["csv", "parquet"] = "csv",
    *,
    overwrite: bool = False,
) -> list[Path]:
    """Write the readings, the key, the truth and a README. Their paths come in that order.

    Unless ``overwrite`` is set, a file that exists with other contents stops them all.
    """
    if format not in _WRITERS:
        raise SettingError(f"--format must be csv or parquet, not {format!r}.")
    blocks: Iterable[pd.DataFrame]
    if settings.control == "paper":
        (blocks, truth, key), ailing, contents = stream_plant(settings), None, _LIKE_THE_PAPERS
    else:
        plant, contents = simulate_plant(settings), _FROM_PHYSICS
        blocks, truth, key, ailing = [plant.readings], plant.truth, plant.key, plant.ailing
    readme = _README.format(
        command=_command(settings, format),
        format=format,
        contents=contents.format(format=format, anomalies=len(key), cycles=len(truth)),
    )
    writers: dict[str, Callable[[Path], object]] = {
        f"readings.{format}": lambda path: _WRITERS[format](map(_arrow, blocks), path),
        "anomalies.csv": partial(_write_table, key),
        "truth.csv": partial(_write_table, truth),
        "README.md": lambda path: path.write_bytes(readme.encode()),
    }
    if ailing is not None:
        writers["ailing.csv"] = partial(_write_table, ailing)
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
        if value not in (None, "paper")
    ]
    return " ".join(["headloss simulate", *flags])


def _write_table(table: pd.DataFrame, path: Path) -> None:
    table.to_csv(path, index=False, lineterminator="\n", date_format="%Y-%m-%d %H:%M:%S")


def _arrow(block: pd.DataFrame) -> pa.Table:
    kinds = {"timestamp": pa.timestamp("s"), "filter": pa.string()}
    schema = pa.schema({name: kinds.get(name, pa.float64()) for name in block.columns})
    return pa.table(dict(block.items())).cast(schema)


def _write_csv(blocks: Iterator[pa.Table], path: Path) -> None:
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    first = next(blocks)
    with path.open("wb") as file:
        file.write(",".join(first.column_names).encode() + b"\n")  # Arrow would quote the names.
        for block in chain([first], blocks):
            pyarrow.csv.write_csv(block, file, options)


def _write_parquet(blocks: Iterator[pa.Table], path: Path) -> None:
    first = next(blocks)
    with path.open("wb") as file, pyarrow.parquet.ParquetWriter(file, first.schema) as writer:
        for block in chain([first], blocks):
            writer.write_table(block)


_WRITERS = {"csv": _write_csv, "parquet": _write_parquet}
