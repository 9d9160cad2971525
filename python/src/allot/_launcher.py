"""The 'allot' command of a wheel, which hands over to the tool."""
import os
import signal
import subprocess
import sys

from ._errors import ToolNotFound
from ._locate import find


def main() -> int:
    try:
        command = [find(launcher=sys.argv[0]), *sys.argv[1:]]
    except ToolNotFound as missing:
        sys.exit(f"allot: {missing}")

    if sys.platform == "win32":
        # Ctrl-C reaches the tool too, which must be left to wind its run up.
        signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.call(command)

    # Python ignores these, and the commands that Allot runs would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(command[0], command)
