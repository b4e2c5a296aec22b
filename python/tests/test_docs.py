"""Each page's examples run as one script, and print what the page shows."""

import re
import shutil
import sys
from pathlib import Path

from support import ROOT, needed, printed


def blocks_of(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE)


def test_the_python_page(bureau):
    Path("page.py").write_text("".join(blocks_of("python.md", "python")))
    output = printed(sys.executable, "page.py")
    assert re.search(r"^0 +44\d{5} ", output, re.MULTILINE)
    assert len(blocks_of("python.md", "text")) == len(blocks_of("python.md", "python")) - 1
    assert output.endswith("".join(blocks_of("python.md", "text")))


def test_the_r_page(bureau, system_path):
    rscript = needed(shutil.which("Rscript", path=system_path), "Rscript")
    checks = """
stopifnot(is.character(places$id), is.character(places$name), is.numeric(places$POP_2000), nrow(places) > 0)
writeLines(c("id,N_2020", "NA,1", "007,"), "odd.csv")
stopifnot(identical(read_level("odd.csv"), data.frame(id = c("NA", "007"), N_2020 = c(1, NA))))
stopifnot(inherits(try(blockwalk("run", "no such job.json", "--out", "results"), silent = TRUE), "try-error"))
"""
    Path("page.R").write_text("".join(blocks_of("r.md", "r")) + checks)
    output = printed(rscript, "--vanilla", "page.R")
    assert re.search(r"^1 +44\d{5} ", output, re.MULTILINE)
    [table] = blocks_of("r.md", "text")
    assert output.endswith(table)
