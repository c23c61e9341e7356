"""The decoder for each kind of sensor."""

from swaycast.agent.sensors.decoders.base import Decoder
from swaycast.agent.sensors.decoders.csv import CsvDecoder
from swaycast.agent.sensors.decoders.datacast import DatacastDecoder
from swaycast.agent.sensors.decoders.openeew import OpenEewDecoder
from swaycast.agent.sensors.decoders.pidas import PidasDecoder
from swaycast.agent.sensors.decoders.seedlink import SeedLinkDecoder
from swaycast.agent.sensors.decoders.witmotion import WitMotionDecoder
from swaycast.agent.site.sensor import Kind, SensorSettings

DECODERS: dict[Kind, type[Decoder]] = {
    "csv": CsvDecoder,
    "witmotion": WitMotionDecoder,
    "pidas": PidasDecoder,
    "datacast": DatacastDecoder,
    "seedlink": SeedLinkDecoder,
    "openeew": OpenEewDecoder,
}


def make_decoder(settings: SensorSettings) -> Decoder:
    return DECODERS[settings.kind](settings)
