"""Where the allot tool is."""
import os
import shutil
import sys
from pathlib import Path

from ._errors import ToolNotFound

BUNDLED = Path(__file__).parent / "_bin" / ("allot.exe" if sys.platform == "win32" else "allot")

# Where the installers put it.
USUAL_FOLDERS = (".local/bin", ".dotnet/tools")

HOW_TO_INSTALL = (
    "Install a wheel of Allot that holds the tool, or run ./install.sh in a clone of Allot's repository "
    "(it needs the .NET 10 SDK), or set ALLOT_TOOL to the path of the executable."
)


def find(launcher: str | None = None) -> str:
    """The one that ALLOT_TOOL names, else the wheel's own, else an installed one. A launcher never finds itself."""
    named = os.environ.get("ALLOT_TOOL")
    if named and not shutil.which(named):
        raise ToolNotFound(f"ALLOT_TOOL is '{named}', which is not an executable. {HOW_TO_INSTALL}")

    folders = [*os.get_exec_path(), *(os.path.expanduser(f"~/{folder}") for folder in USUAL_FOLDERS)]
    itself = launcher and _identity(launcher)
    for candidate in (named, str(BUNDLED), *(os.path.join(folder, BUNDLED.name) for folder in folders if folder)):
        found = candidate and shutil.which(candidate)
        if found and _identity(found) != itself:
            return found
    raise ToolNotFound(f"The allot tool was not found. {HOW_TO_INSTALL}")


def _identity(path: str) -> str:
    """On Windows, a launcher is told its name without the extension."""
    return os.path.normcase(os.path.realpath(path)).removesuffix(".exe")
