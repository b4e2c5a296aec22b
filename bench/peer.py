"""The national job in DuckDB SQL. Usage: peer.py JOB OUT_FOLDER"""

import json
import os
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import duckdb
from usage import note_usage

LEVEL_DIGITS = {"tract": 11, "county": 5, "place": 7}
PLAIN_NAMES = {"id": "GEOID", "from": "GEOID00", "to": "GEOID10", "area": "PAREA", "state": "STATE", "place": "PLACE"}
# The crosswalk has GEOIDs beside its GISJOINs, and those are quicker to read.
NHGIS_NAMES = {
    "id": "substr(GISJOIN, 2)::BIGINT // 1000000000000000 * 10000000000000"
    " + substr(GISJOIN, 2)::BIGINT // 100000000000 % 1000 * 10000000000 + substr(GISJOIN, 2)::BIGINT % 10000000000",
    "from": "blk2000ge",
    "to": "blk2010ge",
    "area": "parea",
    "state": "STATEA",
    "place": "PLACEA",
}


def unzipped(path: str, scratch: str) -> str:
    if not path.endswith(".zip"):
        return path
    with zipfile.ZipFile(path) as archive:
        return archive.extract(archive.namelist()[0], scratch)


def read(path: str, types: dict[str, str]) -> str:
    """Columns without a type are text, which DuckDB skips unless the query uses them."""
    with open(path, encoding="utf-8") as file:
        columns = {name: types.get(name.upper(), "VARCHAR") for name in file.readline().rstrip().split(",")}
    return f"read_csv('{path}', header = true, auto_detect = false, columns = {columns})"


def read_crosswalk(path: str, names: dict[str, str]) -> str:
    types = {names["from"].upper(): "BIGINT", names["to"].upper(): "BIGINT", "WEIGHT": "DOUBLE", "PAREA": "DOUBLE"}
    return f"""(
        SELECT {names["from"]} AS block, {names["to"]} AS target, WEIGHT AS w, {names["area"]} AS a
        FROM {read(path, types)} WHERE w > 0 OR a > 0
    )"""


def load_source(path: str, names: dict[str, str], terms: list[list[str]]) -> str:
    types = {"GEOID": "BIGINT"} | {column: "INTEGER" for columns in terms for column in columns}
    sums = ", ".join(f"{' + '.join(columns)} AS V{v}" for v, columns in enumerate(terms, 1))
    return f"CREATE TEMP TABLE source AS SELECT {names['id']} AS block, {sums} FROM {read(path, types)};"


def load_links(crosswalk: str, header: str, names: dict[str, str]) -> str:
    state, place = names["state"], names["place"]
    return f"""
        CREATE TEMP TABLE links AS
        SELECT block, target // 10000 AS tract, place, sum(w) AS w, sum(a) AS a
        FROM {read_crosswalk(crosswalk, names)}
        JOIN (
            SELECT {names["id"]} AS target, CASE WHEN {place} = 99999 THEN -1 ELSE {state} * 100000 + {place} END AS place
            FROM {read(header, {"GEOID": "BIGINT", state: "INTEGER", place: "INTEGER"})}
        ) USING (target)
        GROUP BY ALL;
    """


def classify(variables: range) -> str:
    """Most blocks lie in one unit of every level. They are joined and added once, not once for each level."""
    return f"""
        CREATE TEMP TABLE spans AS
        SELECT block, min(tract) AS t0, max(tract) AS t1, min(place) AS p0, max(place) AS p1,
               sum(w) AS w, sum(a) >= 1 - 1e-6 AS whole
        FROM links GROUP BY block;

        CREATE TEMP TABLE unsplit AS
        SELECT t0 AS tract, p0 AS place, whole AS inside, {partial_sums(variables)}
        FROM source JOIN spans USING (block) WHERE t0 = t1 AND p0 = p1 GROUP BY ALL;

        CREATE TEMP TABLE split AS
        SELECT links.*, whole AND t0 = t1 AS in_tract, whole AND t0 // 1000000 = t1 // 1000000 AS in_county,
               whole AND p0 = p1 AS in_place
        FROM links JOIN spans USING (block) WHERE t0 <> t1 OR p0 <> p1;
    """


def partial_sums(variables: range) -> str:
    return ", ".join(f"sum(V{v} * w) AS e{v}, sum(V{v}) AS u{v}" for v in variables)


def level(name: str, out: str, variables: range) -> str:
    unit = "tract // 1000000" if name == "county" else name
    figures = ", ".join(
        f"round(sum(e{v}), 2) AS V{v}_2000, sum(u{v} * inside::INTEGER) AS V{v}_2000_lower, sum(u{v}) AS V{v}_2000_upper"
        for v in variables
    )
    return f"""
        COPY (
            WITH shares AS (SELECT block, {unit} AS unit, in_{name} AS inside, sum(w) AS w FROM split GROUP BY ALL),
            parts AS (
                SELECT unit, inside, {partial_sums(variables)} FROM source JOIN shares USING (block) GROUP BY ALL
                UNION ALL BY NAME
                SELECT {unit} AS unit, * EXCLUDE (tract, place) FROM unsplit
            )
            SELECT lpad(unit::VARCHAR, {LEVEL_DIGITS[name]}, '0') AS id, {figures}
            FROM parts WHERE unit >= 0 GROUP BY unit ORDER BY unit
        ) TO '{out}/{name}.csv' (HEADER);
    """


def blocks(crosswalk: str, out: str, variables: range) -> str:
    figures = ", ".join(
        f"sum(V{v} * w)::DECIMAL(12, 2) AS V{v}_2000, sum(V{v} * inside)::INTEGER AS V{v}_2000_lower,"
        f" sum(V{v})::INTEGER AS V{v}_2000_upper"
        for v in variables
    )
    return f"""
        CREATE TEMP TABLE links AS
        SELECT block, target, sum(w) AS w, sum(a) AS a FROM {read_crosswalk(crosswalk, PLAIN_NAMES)} GROUP BY ALL;
        COPY (
            WITH spans AS (SELECT block, (count(*) = 1 AND sum(a) >= 1 - 1e-6)::INTEGER AS inside FROM links GROUP BY block)
            SELECT lpad(target::VARCHAR, 15, '0') AS id, {figures}
            FROM links JOIN spans USING (block) JOIN source USING (block) GROUP BY target ORDER BY target
        ) TO '{out}/block.csv' (HEADER);
    """


def main(path: str, out: str) -> None:
    with open(path, encoding="utf-8") as file:
        job = json.load(file)
    release, target = job["releases"][0], job["target"]
    terms = list(release["variables"].values())
    variables = range(1, len(terms) + 1)
    names = NHGIS_NAMES if release["source"]["id"] == "GISJOIN" else PLAIN_NAMES
    parts = [part for part in (release["source"], release["crosswalk"], target.get("header")) if part]
    os.makedirs(out, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor() as threads:
        files = list(threads.map(lambda part: unzipped(os.path.join(os.path.dirname(path), part["file"]), scratch), parts))
        connection = duckdb.connect(config={"preserve_insertion_order": False, "temp_directory": f"{scratch}/spill"})
        connection.execute(load_source(files[0], names, terms))
        if "block" in target["levels"]:
            connection.execute(blocks(files[1], out, variables))
        else:
            connection.execute(load_links(files[1], files[2], names))
            connection.execute(classify(variables))
            for name in LEVEL_DIGITS:
                connection.execute(level(name, out, variables))
    note_usage("duckdb")


if __name__ == "__main__":
    main(*sys.argv[1:])
