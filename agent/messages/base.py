"""What every message holds."""

from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field


class Part(BaseModel):
    """A message or a part of one. Unknown fields are ignored, so that later releases can add."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        validate_by_name=True,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
    )


class Message(Part):
    schema_version: Literal[1] = Field(default=1, alias="schema")
    type: str
    site: str
    time: AwareDatetime
    """UTC."""
    test: bool = False
    """True in drills."""

    @property
    def topic(self) -> str:
        return f"swaycast/{self.site}/{self.type}"


class EventMessage(Message):
    """A message about one earthquake."""

    event: str
    """Names the earthquake at this site; safe as a file name."""
    seq: int
    """Counts the event's messages from 0."""
    t_s: float
    """Stream time of the newest sample used. `time` is the same instant in UTC."""
