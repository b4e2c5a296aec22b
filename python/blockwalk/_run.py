from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, cast, overload

from ._call import calling
from ._documents import as_path
from ._job_files import stage_job
from ._options import RunOptions, check_frames, checked
from ._output import output_options, result_of
from ._replies import RunReply
from ._results import RunResult

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl
    from typing_extensions import Unpack

    from ._types import FilePath


@overload
def run(job: FilePath, *, frames: None = None, **options: Unpack[RunOptions]) -> RunResult[pd.DataFrame]: ...
@overload
def run(
    job: FilePath | Mapping[str, object], *, frames: Literal["pandas"], **options: Unpack[RunOptions]
) -> RunResult[pd.DataFrame]: ...
@overload
def run(
    job: FilePath | Mapping[str, object], *, frames: Literal["polars"], **options: Unpack[RunOptions]
) -> RunResult[pl.DataFrame]: ...
@overload
def run(
    job: Mapping[str, object], *, frames: None = None, **options: Unpack[RunOptions]
) -> RunResult[pd.DataFrame | pl.DataFrame]: ...
def run(
    job: FilePath | Mapping[str, object], *, frames: str | None = None, **options: Unpack[RunOptions]
) -> RunResult[pd.DataFrame | pl.DataFrame]:
    """Puts a job's releases on its target geography.

    `job` is the path of a job file, or a dict in which a data frame may stand for a `file` or for `shapes`. The dict's
    paths start from `base_dir`, or else from the working folder. Files are kept only with `out`.
    """
    given = checked(options, RunOptions)
    check_frames(frames)
    with calling({**given, "frames": frames}) as call:
        settings = output_options(given, call)
        if isinstance(job, Mapping):
            staged, settings["baseDir"] = stage_job(job, str(settings.get("baseDir", ".")), call)
        else:
            staged = as_path(job, "the job", "a path or a dict")
        shapes = given.get("shapes")
        if isinstance(shapes, (list, tuple)):
            settings["shapes"] = [call.path_of(each, f"shapes[{at}]", is_layer=True) for at, each in enumerate(shapes)]
        elif shapes is not None:
            settings["shapes"] = call.path_of(shapes, "shapes", is_layer=True)
        return result_of(cast(RunReply, call.ask("run", job=staged, options=settings)), settings, call)
