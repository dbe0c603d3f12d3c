"""How a run fails."""


class Error(Exception):
    """Bad input: nothing could be checked. The message is one for the user, with the place if there is one."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


DEBUG_HINT = "this is a bug in ownership; set OWNERSHIP_DEBUG=1 to see where"


def described(error: Exception) -> str:
    return f"internal error: {type(error).__name__}: {error}".removesuffix(": ")
