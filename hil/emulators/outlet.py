"""The sensor's end of a connection."""

from abc import ABC, abstractmethod


class Outlet(ABC):
    """Made unplugged. What is sent while nobody listens is lost, as it is from a real sensor."""

    description: str

    @abstractmethod
    def plug(self) -> None: ...

    @abstractmethod
    def unplug(self) -> None:
        """Harmless if it is unplugged already."""

    @abstractmethod
    def send(self, data: bytes) -> None: ...

    def has_listener(self) -> bool:
        """True also where there is no way to tell."""
        return True
