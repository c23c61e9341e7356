"""The one exception for a user's mistake."""

from pathlib import Path


class InputError(ValueError):
    """A mistake that the user can mend. Commands print it and exit with status 2."""

    def __init__(
        self, cause: str, cure: str = "", file: str | Path | None = None, place: str | None = None
    ) -> None:
        super().__init__(cause, cure, file, place)
        self.cause, self.cure, self.file, self.place = cause, cure, file, place

    def __str__(self) -> str:
        where = "".join(f"{part}: " for part in (self.file, self.place) if part)
        return f"{where}{self.cause.rstrip('.')}. {self.cure}".rstrip()
