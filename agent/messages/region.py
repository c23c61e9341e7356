"""Messages about a region. No site's id holds an `@`, so these topics are never a site's."""

from typing import Annotated, Literal

from pydantic import AwareDatetime, Field

from swaycast.agent.messages.base import Message, Part

LARGEST_PAYLOAD_BYTES = 32_768

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
EventName = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.:/\-]{0,79}$")]


def region_topic(region: str, message_type: str) -> str:
    return f"swaycast/@region/{region}/{message_type}"


class Origin(Part):
    """Where, when and how large an earthquake is."""

    event: EventName
    """The same in every update about one earthquake."""
    origin_time: AwareDatetime
    latitude: Latitude
    longitude: Longitude
    depth_km: Annotated[float, Field(ge=0, le=700)] = 10.0
    magnitude: Annotated[float, Field(ge=0, le=10)]
    magnitude_sd: Annotated[float, Field(ge=0, le=2)] = 0.3


class NetworkOrigin(Origin):
    """What a regional network sends to `swaycast/@region/<id>/origin`."""

    schema_version: Literal[1] = Field(default=1, alias="schema")
    type: Literal["origin"] = "origin"
    seq: Annotated[int, Field(ge=0)] | None = None
    """When given, an update that does not raise it is ignored."""
    cancelled: bool = False
    test: bool = False


class RegionMessage(Message):
    """`site` holds the region's id."""

    @property
    def topic(self) -> str:
        return region_topic(self.site, self.type)


class RegionalStatus(RegionMessage):
    """Retained, and the last will."""

    type: Literal["status"] = "status"
    state: Literal["ready", "offline"]


class RegionalEstimate(Origin, RegionMessage):
    """The earthquake as the region now sees it."""

    type: Literal["estimate"] = "estimate"
    seq: int
    """Counts the event's updates from 0."""
    expires: AwareDatetime
    source: Literal["fleet", "network"]
    stations: int
    """How many of the fleet's stations it rests on; 0 for a network's."""
    location_sd_km: float | None = None


class RegionalAction(RegionMessage):
    """The best action for the region's asset."""

    type: Literal["action"] = "action"
    event: str
    seq: int
    """That of the estimate it rests on."""
    expires: AwareDatetime
    action: str
    """An action's name, or `none`."""
    time_left_s: float
    """Until the S wave reaches the asset; negative once it has."""
    consequences: dict[str, dict[str, float]]
    """Expected value of each criterion, for each action. Empty when the event is withdrawn."""
    scores: dict[str, float]
    withdrawn: bool = False
    """The network cancelled the event, or too few stations still support it."""
