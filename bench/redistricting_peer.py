"""The series of 2010 and 2020 from the Bureau's zips, in DuckDB SQL. Usage: redistricting_peer.py FOLDER OUT_FOLDER"""

import glob
import os
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import duckdb
from usage import note_usage

# The fields of segment 1, counted from 0.
RACE_FIELDS = {"POP": 5, "HISPANIC": 77, "NH_WHITE": 80, "NH_BLACK": 81, "NH_ASIAN": 83}
VARIABLES = [*RACE_FIELDS, "ADULTS", "HOUSING_UNITS"]
SHARES = ["HISPANIC", "NH_WHITE", "NH_BLACK", "NH_ASIAN", "ADULTS"]
# Each level's summary level, and the digits of its ids.
LEVELS = {"tract": (140, 11), "county": (50, 5), "place": (160, 7)}

COUNTS = ", ".join(f"{name} INTEGER" for name in VARIABLES)
TABLES = f"""
    SET preserve_insertion_order = false;
    CREATE TABLE earlier (block BIGINT, {COUNTS});
    CREATE TABLE later (level INTEGER, id BIGINT, name VARCHAR, place INTEGER, density DOUBLE, {COUNTS});
    CREATE TABLE pieces (block BIGINT, target BIGINT, area DOUBLE);
"""


def fields(
    path: str, delimiter: str, count: int, types: dict[int, str], more: str = ""
) -> str:
    """Only the fields that a query names are converted."""
    columns = ", ".join(
        f"'f{field}': '{types.get(field, 'VARCHAR')}'" for field in range(count)
    )
    return f"read_csv('{path}', delim = '{delimiter}', quote = '', auto_detect = false, columns = {{{columns}}}{more})"


def lines(path: str, more: str = "") -> str:
    return fields(path, "\t", 1, {}, more)


def with_segments(header: str, paths: list[str], mark: str) -> str:
    """Segment 2 is wanted only at its two ends, and cutting those from its lines is faster than splitting them."""
    races = fields(
        paths[1], mark, 149, dict.fromkeys([4, *RACE_FIELDS.values()], "INTEGER")
    )
    return f"""
        SELECT * EXCLUDE (record) FROM ({header})
        JOIN (SELECT f4 AS record, {", ".join(f"f{field}" for field in RACE_FIELDS.values())} FROM {races}) USING (record)
        JOIN (
            SELECT split_part(substr(f0, 16, 8), '{mark}', 1)::INTEGER AS record,
                   split_part(substr(f0, 16, 18), '{mark}', 2)::INTEGER,
                   split_part(right(f0, 30), '{mark}', -3)::INTEGER
            FROM {lines(paths[2])}
        ) USING (record)
    """


def load_2010(paths: list[str]) -> str:
    """Only the names of larger units have bytes that are not UTF-8. Skipping those lines is faster than decoding all."""
    header = f"""
        SELECT substr(f0, 19, 7)::INTEGER AS record, (substr(f0, 28, 5) || substr(f0, 55, 6) || substr(f0, 62, 4))::BIGINT
        FROM {lines(paths[0], ", ignore_errors = true")} WHERE substr(f0, 9, 3) = '750'
    """
    return f"INSERT INTO earlier {with_segments(header, paths, ',')}"


def load_2020(paths: list[str]) -> str:
    numbers = {
        2: "INTEGER",
        7: "INTEGER",
        12: "INTEGER",
        29: "INTEGER",
        84: "BIGINT",
        90: "INTEGER",
        91: "INTEGER",
    }
    header = f"""
        SELECT f7 AS record, f2, f9::BIGINT, CASE WHEN f2 <> 750 THEN f87 END,
               CASE WHEN f29 = 99999 THEN -1 ELSE f12 * 100000 + f29 END,
               CASE WHEN f84 > 0 THEN (f90 + f91) / f84 ELSE 0 END
        FROM {fields(paths[0], "|", 97, numbers, ", encoding = 'latin-1'")} WHERE f2 IN (50, 140, 160, 750)
    """
    return f"INSERT INTO later {with_segments(header, paths, '|')}"


def load_pieces(paths: list[str]) -> str:
    scan = fields(
        paths[0],
        "|",
        18,
        dict.fromkeys([0, 1, 2, 3, 5, 6, 8, 9, 10, 11, 16, 17], "BIGINT"),
        ", skip = 1",
    )
    source, target = (
        f"((f{at} * 1000 + f{at + 1}) * 1000000 + f{at + 2}) * 10000 + f{at + 3}"
        for at in (0, 8)
    )
    return f"INSERT INTO pieces SELECT {source}, {target}, CASE WHEN f5 > 0 THEN f16 / f5 ELSE f17 / f6 END FROM {scan}"


def load(connection: duckdb.DuckDBPyConnection, path: str) -> None:
    """DuckDB reads no zips. What it needs of one is unpacked, read and deleted, so it stays in the page cache."""
    statement = (
        load_2010
        if "2010.pl" in path
        else load_2020
        if "2020.pl" in path
        else load_pieces
    )
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(path) as archive:
        names = sorted(archive.namelist(), key=lambda name: ("geo" not in name, name))[
            :3
        ]
        connection.cursor().execute(
            statement([archive.extract(name, folder) for name in names])
        )


def sums(template: str) -> str:
    return ", ".join(template.format(v=name) for name in VARIABLES)


PARTIAL_SUMS = sums("sum({v} * w) AS e{v}, sum({v}) AS u{v}")
# Most blocks lie in one unit of every level. They are joined and added once, not once for each level.
CLASSIFY = f"""
    CREATE TABLE links AS
    SELECT block, target // 10000 AS tract, place, sum(area) AS a, sum(area * density) AS expected
    FROM pieces JOIN (SELECT id, place, density FROM later WHERE level = 750) ON id = target
    WHERE area > 0 GROUP BY ALL;

    CREATE TABLE spans AS
    SELECT block, min(tract) AS t0, max(tract) AS t1, min(place) AS p0, max(place) AS p1, sum(expected) AS total,
           sum(a) AS areas, sum(a) >= 1 - 1e-6 AS whole
    FROM links GROUP BY block;

    CREATE TABLE unsplit AS
    SELECT t0 AS tract, p0 AS place, whole AS inside, {PARTIAL_SUMS}
    FROM earlier JOIN (SELECT *, CASE WHEN total > 0 THEN 1 ELSE areas END AS w FROM spans) USING (block)
    WHERE t0 = t1 AND p0 = p1 GROUP BY ALL;

    CREATE TABLE split AS
    SELECT block, tract, place, CASE WHEN total > 0 THEN expected / total ELSE a END AS w, whole AND t0 = t1 AS in_tract,
           whole AND t0 // 1000000 = t1 // 1000000 AS in_county, whole AND p0 = p1 AS in_place
    FROM links JOIN spans USING (block) WHERE t0 <> t1 OR p0 <> p1;

    CREATE TABLE own AS
    SELECT id // 10000 AS tract, place, {sums("sum({v}) AS {v}")} FROM later WHERE level = 750 GROUP BY ALL;
"""


def figures(name: str, estimate: str, lower: str, upper: str, exact: str) -> str:
    return f"""
        round({estimate}, 2) AS {name}_2010, {lower} AS {name}_2010_lower, {upper} AS {name}_2010_upper,
        {exact} AS {name}_2020, {exact} AS {name}_2020_lower, {exact} AS {name}_2020_upper
    """


def share(name: str) -> str:
    def ratio(top: str, bottom: str) -> str:
        return f"round(100 * {top} / nullif({bottom}, 0), 2)"

    upper = f"CASE WHEN u{name} = 0 THEN 0 ELSE {ratio(f'u{name}', 'lPOP')} END"
    bounds = [
        f"CASE WHEN ePOP > 0 THEN {bound} END"
        for bound in (ratio(f"l{name}", "uPOP"), upper)
    ]
    return figures(
        f"PCT_{name}", ratio(f"e{name}", "ePOP"), *bounds, ratio(name, "POP")
    )


def write_level(name: str, out: str) -> str:
    unit = "tract // 1000000" if name == "county" else name
    level, digits = LEVELS[name]
    columns = [
        *(figures(v, f"e{v}", f"l{v}", f"u{v}", v) for v in VARIABLES),
        *map(share, SHARES),
    ]
    return f"""
        COPY (
            WITH shares AS (SELECT block, {unit} AS unit, in_{name} AS inside, sum(w) AS w FROM split GROUP BY ALL),
            parts AS (
                SELECT unit, inside, {PARTIAL_SUMS} FROM earlier JOIN shares USING (block) GROUP BY ALL
                UNION ALL BY NAME
                SELECT {unit} AS unit, * EXCLUDE (tract, place) FROM unsplit
            ),
            moved AS (
                SELECT unit, {sums("sum(e{v}) AS e{v}, sum(u{v} * inside::INTEGER) AS l{v}, sum(u{v}) AS u{v}")}
                FROM parts GROUP BY unit
            ),
            counted AS (SELECT {unit} AS unit, {sums("sum({v}) AS {v}")} FROM own GROUP BY ALL),
            names AS (SELECT id AS unit, name FROM later WHERE level = {level})
            SELECT lpad(unit::VARCHAR, {digits}, '0') AS id, name, {", ".join(columns)}
            FROM counted JOIN names USING (unit) LEFT JOIN moved USING (unit) ORDER BY unit
        ) TO '{out}/{name}.csv' (HEADER);
    """


def main(folder: str, out: str) -> None:
    os.makedirs(out, exist_ok=True)
    connection = duckdb.connect()
    connection.execute(TABLES)
    largest_first = sorted(
        glob.glob(os.path.join(folder, "*.zip")), key=os.path.getsize, reverse=True
    )
    # Neither zlib nor DuckDB holds Python's lock, so every core unpacks or reads.
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda path: load(connection, path), largest_first))
    connection.execute(CLASSIFY)
    for name in LEVELS:
        connection.execute(write_level(name, out))
    note_usage("duckdb")


if __name__ == "__main__":
    main(*sys.argv[1:])
