class AllotError(Exception):
    """The tool could not do what was asked. The message is the tool's own."""


class InputError(AllotError, ValueError):
    """A file, a setting or a result is wrong. Nothing was changed."""


class ToolNotFound(AllotError):
    """The allot executable is not installed, or not where it was looked for."""
