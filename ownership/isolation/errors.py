"""How an isolated call fails."""


class SetupError(Exception):
    """No call can be made. The message is one for the user."""


class WorkerError(Exception):
    """A call gave no answer. The message says what its process did, such as "crashed"."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message, hint)
        self.hint = hint

    def __str__(self) -> str:
        return str(self.args[0])
