"""The national job in Polars. Usage: polars_peer.py JOB OUT_FOLDER, or to convert a file, polars_peer.py CSV PARQUET"""

import json
import os
import sys

import polars as pl
from usage import note_usage

LEVEL_DIGITS = {"tract": 11, "county": 5, "place": 7}
ID_COLUMNS = ["GEOID", "GEOID00", "GEOID10", "STATE", "PLACE"]


def convert(source: str, target: str) -> None:
    """As a user of Polars would save it: ids as text, and every setting at its default."""
    names = pl.read_csv(source, n_rows=0).columns
    types = {name: pl.String if name in ID_COLUMNS else pl.Float64 for name in names if not name.startswith("C")}
    pl.scan_csv(source, schema_overrides=types).sink_parquet(target)


def scan(path: str) -> pl.LazyFrame:
    """A CSV is given its types, so that none is inferred and ids are parsed straight to integers."""
    if path.endswith(".parquet"):
        return pl.scan_parquet(path)
    with open(path, encoding="utf-8") as file:
        names = file.readline().rstrip().split(",")
    types = {name: pl.Int64 if name in ID_COLUMNS else pl.Int32 if name.startswith("C") else pl.Float64 for name in names}
    return pl.scan_csv(path, schema=types, quote_char=None)


def number(column: str) -> pl.Expr:
    return pl.col(column).cast(pl.Int64)


def load(job: dict, folder: str) -> list[pl.DataFrame]:
    release = job["releases"][0]
    source, crosswalk, header = (
        scan(os.path.join(folder, part["file"]))
        for part in (release["source"], release["crosswalk"], job["target"]["header"])
    )
    sums = {name: pl.sum_horizontal(columns) for name, columns in release["variables"].items()}
    place = pl.when(number("PLACE") == 99999).then(-1).otherwise(number("STATE") * 100000 + number("PLACE"))
    links = (
        crosswalk.filter((pl.col("WEIGHT") > 0) | (pl.col("PAREA") > 0))
        .select(block=number("GEOID00"), target=number("GEOID10"), w="WEIGHT", a="PAREA")
        .join(header.select(target=number("GEOID"), place=place), on="target")
        .group_by("block", "place", tract=pl.col("target") // 10000)
        .agg(pl.sum("w", "a"))
    )
    return pl.collect_all([source.select(block=number("GEOID"), **sums), links], engine="streaming")


def main(path: str, out: str) -> None:
    with open(path, encoding="utf-8") as file:
        job = json.load(file)
    names = list(job["releases"][0]["variables"])
    source, links = (frame.lazy() for frame in load(job, os.path.dirname(path)))
    spans = (
        links.group_by("block")
        .agg(t0=pl.min("tract"), t1=pl.max("tract"), p0=pl.min("place"), p1=pl.max("place"), w=pl.sum("w"), a=pl.sum("a"))
        .with_columns(whole=pl.col("a") >= 1 - 1e-6, one_tract=pl.col("t0") == pl.col("t1"))
        .with_columns(one_place=pl.col("p0") == pl.col("p1"), one_county=pl.col("t0") // 10**6 == pl.col("t1") // 10**6)
        .collect(engine="streaming")
        .lazy()
    )
    partial = [(pl.col(name) * pl.col("w")).sum().alias(f"e{name}") for name in names]
    partial += [pl.sum(name).alias(f"u{name}") for name in names]
    # Most blocks lie in one unit of every level. They are joined and added once, not once for each level.
    is_unsplit = pl.col("one_tract") & pl.col("one_place")
    unsplit, split = pl.collect_all(
        [
            source.join(spans.filter(is_unsplit), on="block").group_by(tract="t0", place="p0", inside="whole").agg(partial),
            links.join(spans.filter(~is_unsplit).drop("w", "a"), on="block").join(source, on="block"),
        ],
        engine="streaming",
    )
    figures = [
        figure
        for name in names
        for figure in (
            pl.sum(f"e{name}").round(2).alias(f"{name}_2000"),
            (pl.col(f"u{name}") * pl.col("inside")).sum().alias(f"{name}_2000_lower"),
            pl.sum(f"u{name}").alias(f"{name}_2000_upper"),
        )
    ]
    os.makedirs(out, exist_ok=True)
    tables = []
    for level, digits in LEVEL_DIGITS.items():
        unit = (pl.col("tract") // 10**6 if level == "county" else pl.col(level)).alias("unit")
        shares = split.lazy().group_by("block", unit, inside=pl.col("whole") & pl.col(f"one_{level}"))
        parts = shares.agg(pl.sum("w"), pl.first(*names)).group_by("unit", "inside").agg(partial)
        whole = unsplit.lazy().select(unit, pl.exclude("tract", "place"))
        table = pl.concat([parts, whole]).filter(pl.col("unit") >= 0).group_by("unit").agg(figures).sort("unit")
        table = table.select(pl.col("unit").cast(pl.String).str.zfill(digits).alias("id"), pl.exclude("unit"))
        tables.append(table.sink_csv(os.path.join(out, f"{level}.csv"), lazy=True))
    pl.collect_all(tables, engine="streaming")
    note_usage("polars")


if __name__ == "__main__":
    (convert if sys.argv[1].endswith(".csv") else main)(*sys.argv[1:])
