"""Compare a model with that of version 1.1 on logs, tables and prose, file by file.

FOLDER is one of the everyday sets that data.py makes. Tables are also written as Parquet with
zstd -19, which keeps their values but not their bytes, and prose is given to zpaq -m5.
Needs PyArrow and zpaq.
"""

import argparse
import io
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pyarrow as pa
from peers import PEERS
from pyarrow import csv, parquet
from report import publish, table
from runner import ROOT, model, read_folder, round_trip

PAGE = ROOT / "docs/mixing.md"


def database_tables(content: bytes) -> list[pa.Table]:
    tables = []
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.deserialize(content)
        names = connection.execute("select name from sqlite_schema where type = 'table'")
        for (name,) in names.fetchall():
            rows = connection.execute(f'select * from "{name}"')
            titles = [column[0] for column in rows.description]
            columns = zip(*rows.fetchall(), strict=True)
            tables.append(pa.table(dict(zip(titles, map(array, columns), strict=False))))
    return tables


def array(values: tuple[object, ...]) -> pa.Array:
    """SQLite and JSON let a column mix numbers and text, and Parquet does not."""
    try:
        return pa.array(values)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        return pa.array([None if value is None else str(value) for value in values])


def parquet_size(name: str, content: bytes) -> int:
    lines = io.BytesIO(content[: content.rfind(b"\n") + 1])
    if name.endswith(".sqlite"):
        tables = database_tables(content)
    elif name.endswith(".csv"):
        tables = [csv.read_csv(lines)]
    else:
        rows = [json.loads(line) for line in lines]
        tables = [pa.table({key: array(tuple(row[key] for row in rows)) for key in rows[0]})]
    file = io.BytesIO()
    for each in tables:
        parquet.write_table(each, file, compression="zstd", compression_level=19)
    return file.tell()


def against_peer(name: str, content: bytes, size: int) -> list[str]:
    if name.endswith(".txt"):
        return ["zpaq -m5", f"{size / round_trip(PEERS['zpaq'], content).size:.3f}"]
    try:
        if name.endswith((".csv", ".jsonl", ".sqlite")):
            return ["Parquet", f"{size / parquet_size(name, content):.3f}"]
    except sqlite3.DatabaseError:
        pass  # A database that was cut short has no rows to give.
    return ["", ""]


def row(name: str, content: bytes, spec: str) -> list[str]:
    new, old = round_trip(model(spec), content), round_trip(model(f"{spec}-2"), content)
    return [
        name,
        f"{len(content):,}",
        f"{new.size:,}",
        f"{new.size / old.size:.3f}",
        f"{new.compress.cpu / old.compress.cpu:.2f}",
        f"{new.decompress.cpu / old.decompress.cpu:.2f}",
        *against_peer(name, content, new.size),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", choices=["fast", "balanced", "max"], default="balanced")
    parser.add_argument("--publish", action="store_true", help=f"write the table into {PAGE.name}")
    arguments = parser.parse_args()
    spec = arguments.model
    titles = [
        "File",
        "Bytes",
        f"`{spec}`",
        f"To `{spec}-2`",
        "Time in",
        "Time out",
        "Peer",
        "To peer",
    ]
    files = read_folder(arguments.folder)
    text = table(titles, [row(name, content, spec) for name, content in files.items()])
    print(text)
    if arguments.publish:
        publish("everyday", text, PAGE)


if __name__ == "__main__":
    main()
