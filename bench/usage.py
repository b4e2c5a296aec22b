import json
import os
import resource
import sys


def note_usage(name: str, **more: float) -> None:
    """Tells the benchmark this process's peak memory and CPU time."""
    usage = resource.getrusage(resource.RUSAGE_SELF)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    figures = {"name": name, "peakBytes": peak, "cpuSeconds": usage.ru_utime + usage.ru_stime, **more}
    with open(os.environ["BENCH_USAGE_FILE"], "a", encoding="utf-8") as file:
        print(json.dumps(figures), file=file)
