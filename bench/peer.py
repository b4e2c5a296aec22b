"""The national job in DuckDB SQL. Usage: peer.py JOB OUT_FOLDER"""

import json
import os
import sys

import duckdb
from usage import note_usage

LEVEL_DIGITS = {"tract": 11, "county": 5, "place": 7}


def load(data: str, terms: list[list[str]]) -> str:
    raw = ", ".join(f"'{column}': 'INTEGER'" for columns in terms for column in columns)
    sums = ", ".join(f"{' + '.join(columns)} AS V{v}" for v, columns in enumerate(terms, 1))
    return f"""
        SET preserve_insertion_order = false;
        CREATE TEMP TABLE source AS
        SELECT GEOID AS block, {sums}
        FROM read_csv('{data}/source.csv', header = true, auto_detect = false, columns = {{'GEOID': 'BIGINT', {raw}}});

        CREATE TEMP TABLE links AS
        SELECT x.GEOID00 AS block, x.GEOID10 // 10000 AS tract,
               CASE WHEN h.PLACE = 99999 THEN -1 ELSE h.STATE * 100000 + h.PLACE END AS place,
               sum(x.WEIGHT) AS w, sum(x.PAREA) AS a
        FROM read_csv('{data}/crosswalk.csv', header = true, auto_detect = false,
                      columns = {{'GEOID00': 'BIGINT', 'GEOID10': 'BIGINT', 'WEIGHT': 'DOUBLE', 'PAREA': 'DOUBLE'}}) x
        JOIN read_csv('{data}/header.csv', header = true, auto_detect = false,
                      columns = {{'GEOID': 'BIGINT', 'STATE': 'INTEGER', 'PLACE': 'INTEGER'}}) h ON h.GEOID = x.GEOID10
        WHERE x.WEIGHT > 0 OR x.PAREA > 0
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


def main(job: str, out: str) -> None:
    with open(job, encoding="utf-8") as file:
        terms = list(json.load(file)["releases"][0]["variables"].values())
    variables = range(1, len(terms) + 1)
    os.makedirs(out, exist_ok=True)
    connection = duckdb.connect()
    connection.execute(load(os.path.dirname(job), terms))
    connection.execute(classify(variables))
    for name in LEVEL_DIGITS:
        connection.execute(level(name, out, variables))
    note_usage("duckdb")


if __name__ == "__main__":
    main(*sys.argv[1:])
