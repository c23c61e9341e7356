"""Every message, by name."""

from swaycast.agent.messages.action import Action
from swaycast.agent.messages.base import Message, Part
from swaycast.agent.messages.earthquake import Alarm, Forecast, Summary, Trigger
from swaycast.agent.messages.region import (
    NetworkOrigin,
    RegionalAction,
    RegionalEstimate,
    RegionalStatus,
)
from swaycast.agent.messages.station import Health, Status, Waveform

SITE_MESSAGES: dict[str, type[Message]] = {
    kind.model_fields["type"].default: kind
    for kind in (Trigger, Forecast, Alarm, Action, Summary, Status, Health, Waveform)
}
"""What an agent sends, by `type`."""

REGION_MESSAGES: dict[str, type[Part]] = {
    "estimate": RegionalEstimate,
    "action": RegionalAction,
    "status": RegionalStatus,
    "origin": NetworkOrigin,
}
"""What goes over a region's topics, by `type`."""
