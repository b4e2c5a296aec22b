"""The national job as cogroups of Spark RDDs. Usage: spark_peer.py JOB OUT_FOLDER"""

import json
import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import add

from pyspark import RDD, SparkConf, SparkContext

LEVELS = ("tract", "county", "place")
PARTITIONS = 16
Link = tuple[tuple[str, str, str | None], float, float]


def rows(spark: SparkContext, path: str) -> RDD:
    return spark.textFile(path).filter(lambda line: line[0].isdigit()).map(lambda line: line.split(","))


def roll_up(block: str, crosswalk: Iterable[list[str]], header: Iterable[str | None]) -> Iterator[tuple[str, Link]]:
    units = (block[:11], block[:5], next(iter(header), None))
    return ((source, (units, float(weight), float(area))) for source, _, weight, area in crosswalk)


def interpolate(source: Iterable[list[int]], links: Iterable[Link]) -> Iterator[tuple[tuple[int, str], list[float]]]:
    for values in source:
        for level in range(len(LEVELS)):
            shares: dict[str | None, list[float]] = defaultdict(lambda: [0.0, 0.0])
            for units, weight, area in links:
                if weight > 0 or area > 0:
                    shares[units[level]][0] += weight
                    shares[units[level]][1] += area
            for unit, (weight, area) in shares.items():
                lower = values if len(shares) == 1 and area >= 1 - 1e-6 else [0] * len(values)
                if unit is not None:
                    yield (level, unit), [value * weight for value in values] + lower + values


def write(path: str, names: list[str], units: list[tuple[str, list[float]]]) -> None:
    count = len(names)
    with open(path, "w", encoding="utf-8") as file:
        print("id", *(f"{name}_2000,{name}_2000_lower,{name}_2000_upper" for name in names), sep=",", file=file)
        for unit, sums in sorted(units):
            cells = (f"{sums[at]:.2f},{sums[count + at]},{sums[2 * count + at]}" for at in range(count))
            print(unit, *cells, sep=",", file=file)


def main(job: str, out: str) -> None:
    data = os.path.abspath(os.path.dirname(job))
    with open(job, encoding="utf-8") as file:
        variables = json.load(file)["releases"][0]["variables"]
    terms = [[int(column[1:]) for column in columns] for columns in variables.values()]
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    settings = {"spark.driver.memory": "4g", "spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false"}
    spark = SparkContext("local[*]", "nation", conf=SparkConf().setAll(list(settings.items())))

    header = rows(spark, f"{data}/header.csv").map(lambda row: (row[0], None if row[2] == "99999" else row[1] + row[2]))
    crosswalk = rows(spark, f"{data}/crosswalk.csv").keyBy(lambda row: row[1])
    links = crosswalk.cogroup(header, PARTITIONS).flatMap(lambda group: roll_up(group[0], *group[1]))
    source = rows(spark, f"{data}/source.csv").map(
        lambda row: (row[0], [sum(int(row[column]) for column in columns) for columns in terms])
    )
    parts = source.cogroup(links, PARTITIONS).flatMap(lambda group: interpolate(*group[1]))
    sums = parts.reduceByKey(lambda left, right: list(map(add, left, right))).collect()
    spark.stop()

    os.makedirs(out, exist_ok=True)
    for index, name in enumerate(LEVELS):
        write(f"{out}/{name}.csv", list(variables), [(unit, row) for (level, unit), row in sums if level == index])


if __name__ == "__main__":
    main(*sys.argv[1:])
