"""The one guard against replacing a file that is not what is about to be written."""
import os
import re

from ._errors import InputError

# Characters: a file's opening is well within these, also after an editor or a merge has been at it.
HEAD_LENGTH = 2000


def require_kind(path: str | os.PathLike[str], kind: str, opening: str, added: str = "$") -> None:
    """opening is how such a file begins, without white space. One that is missing, or cut short before that, passes.

    added is the pattern of what may have been appended to it since.
    """
    if not os.path.isfile(path):
        return
    with open(path, encoding="utf-8-sig", errors="replace") as file:
        head = re.sub(r"[\s\0]", "", re.split(added, file.read(HEAD_LENGTH))[0])
    if opening not in head and not opening.startswith(head):
        raise InputError(f"{os.fspath(path)}: exists and is not {kind}, so it was left as it is; name another file")
