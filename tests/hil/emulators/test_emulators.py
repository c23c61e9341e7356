import os
import threading
import tty

import pytest

from swaycast.hil.emulators.faults import Faults
from swaycast.hil.emulators.serial_outlets import serial_outlet
from swaycast.models.errors import InputError


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("smoke=1", "Give one of late="),
        ("gap=3", "Write gap=AT,SECONDS"),
        ("rate=fast", "Write rate=HZ"),
        ("lose=nan", "Write lose=SHARE"),
        ("lose=5", "SHARE from 0 to 1"),
        ("gap=3,-1", "SECONDS from 0"),
    ],
)
def test_wrong_fault_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        Faults.parse([text])


def test_users_file_is_never_replaced_by_a_link(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(InputError, match="not a serial port"):
        serial_outlet(tmp_path / "notes", 115200)
    assert (tmp_path / "notes").read_text() == "mine"


def test_existing_port_is_written_to(tmp_path):
    far_end, port = os.openpty()
    (tmp_path / "port").symlink_to(os.ttyname(port))
    outlet = serial_outlet(tmp_path / "port", 115200)
    outlet.plug()
    outlet.send(b"1,2,3\n")
    assert os.read(far_end, 99) == b"1,2,3\n"
    outlet.unplug()
    assert (tmp_path / "port").exists()
    os.close(far_end)
    os.close(port)


def test_pseudo_terminal_delivers_everything_before_it_goes(tmp_path):
    outlet = serial_outlet(tmp_path / "port", 115200)
    outlet.plug()
    assert not outlet.has_listener()
    reader = os.open(tmp_path / "port", os.O_RDWR | os.O_NOCTTY)
    tty.setraw(reader)
    sender = threading.Thread(target=lambda: (outlet.send(bytes(50_000)), outlet.unplug()))
    sender.start()
    count = 0
    while count < 50_000 and (data := os.read(reader, 1000)):
        count += len(data)
    sender.join()
    os.close(reader)
    assert count == 50_000
    assert not (tmp_path / "port").is_symlink()
