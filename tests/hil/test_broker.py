import pytest

from support.broker import Subscriber
from swaycast.hil.broker import embedded_broker
from swaycast.models.errors import InputError


def test_a_late_subscriber_gets_the_retained_message():
    with embedded_broker() as port, Subscriber(port) as early:
        early.publish("swaycast/a/status", '{"state": "ready"}', retain=True)
        with Subscriber(port) as late:
            assert late.wait_for("status") == {"state": "ready"}


def test_a_port_in_use_is_refused():
    with embedded_broker() as port, pytest.raises(InputError, match=str(port)):
        embedded_broker(port).__enter__()
