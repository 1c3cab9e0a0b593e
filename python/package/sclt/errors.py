"""The exceptions of sclt. A wrong argument raises `TypeError` or `ValueError`, as elsewhere in Python."""


class Error(Exception):
    """The base of the exceptions below."""


class InputError(Error, ValueError):
    """A text or a file was refused. It prints as a diagnostic that shows the line.

    `message` says what is wrong, without the place. `kind` is "malformed", "unsupported" (outside the logic),
    "limit" or "unreadable". `line` and `column` count from 1, and are None if the fault is the whole file's.
    """

    def __init__(self, diagnostic: str, message: str, kind: str, line: int | None, column: int | None) -> None:
        super().__init__(diagnostic, message, kind, line, column)
        self.message = message
        self.kind = kind
        self.line = line
        self.column = column

    def __str__(self) -> str:
        return str(self.args[0])


class CertificateError(Error):
    """A certificate was rejected, or could not be made."""


class SideConditionError(Error):
    """A rule of the calculus does not apply. The state is as it was."""


class InternalError(Error):
    """A fault in sclt itself."""
