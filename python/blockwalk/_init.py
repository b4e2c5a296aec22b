from __future__ import annotations

from typing import TYPE_CHECKING, cast

from ._call import calling
from ._documents import with_texts
from ._options import InitOptions, checked, for_engine
from ._replies import InitReply
from ._results import Draft

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._types import Data


def init(files: Data, **options: Unpack[InitOptions]) -> Draft:
    """Drafts a job from files, folders and data frames, and checks it.

    A dict gives frames their names, as in `init(["crosswalk.csv", {"people_2010": frame}])`. Such a name counts as a
    file's would: a year in it is taken for that of the data, and `tell` goes by it.
    """
    given = checked(options, InitOptions)
    with calling(given) as call:
        paths = call.paths_of(files, "files")
        settings = {**for_engine(given), "tempDir": str(call.scratch)}
        reply = cast(InitReply, call.ask("init", files=paths, options=settings))
        job = with_texts(reply["job"], lambda text: call.frames.get(text, call.shown(text)))
        errors = [call.error_of(fault) for fault in reply["errors"]]
        call.warn([*reply["warnings"], *(f"the draft cannot run: {error}" for error in errors)])
        notes, questions = ([call.shown(line) for line in lines] for lines in (reply["notes"], reply["questions"]))
        return Draft(cast("dict[str, object]", job), notes, questions, call.warnings, errors, reply["isComplete"])
