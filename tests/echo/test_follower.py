import asyncio
import os

import pytest

from tests.echo.scenes import ping, raw_bytes
from trawlwing.control.readings import Quantity
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.echo import tail as tail_module
from trawlwing.drivers.echo.follower import LiveGate, follow
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.simrad import ek60_writer, ek80_writer
from trawlwing.drivers.echo.simrad.writer import RawWriter
from trawlwing.drivers.echo.tail import Tail


def pings(times):
    return [ping(t, 30, range_m=50) for t in times]


def times(found):
    return [each.t for each in found]


def test_a_ping_is_read_once_it_is_whole(tmp_path):
    path, data = tmp_path / "a.raw", raw_bytes(pings(range(3)))
    tail = Tail(path, EchoSettings())
    seen = []
    for end in (0, 5, 400, len(data) - 1, len(data), len(data)):
        path.write_bytes(data[:end])
        seen.append(times(tail.read()))
    assert seen == [[], [], [], [0, 1], [2], []]


@pytest.mark.parametrize("raw_format", ["ek60", "ek80"])
def test_no_ping_is_lost_or_doubled_as_new_files_start(tmp_path, raw_format):
    tail, seen = Tail(tmp_path, EchoSettings()), []
    writer = RawWriter(tmp_path, pings_per_file=5, keep_files=2, raw_format=raw_format)
    assert tail.read() == []
    for each in pings(range(42)):
        writer.write(each)
        if each.t % 3 == 2:
            seen += times(tail.read())
    assert seen == list(range(42))


def test_a_file_replaced_under_its_name_is_read_from_its_start(tmp_path):
    path = tmp_path / "a.raw"
    tail = Tail(path, EchoSettings())
    for batch in ([0, 1], [7, 8, 9], [20]):
        path.write_bytes(raw_bytes(pings(batch)))
        assert times(tail.read()) == batch


@pytest.mark.parametrize("writer", [ek60_writer, ek80_writer])
def test_the_newest_file_is_chosen_and_a_long_one_is_joined_near_its_end(tmp_path, writer, monkeypatch, caplog):
    monkeypatch.setattr(tail_module, "_MOST_BYTES", 50_000)
    (tmp_path / "z.raw").write_bytes(raw_bytes(pings([1])))
    os.utime(tmp_path / "z.raw", (0, 0))
    old, new = pings([2, 3])
    (tmp_path / "A.RAW").write_bytes(
        raw_bytes([old], writer) + writer.ping_datagram(old) * 1000 + writer.ping_datagram(new)
    )
    seen = Tail(tmp_path, EchoSettings()).read()
    assert seen[-1].calibrate().sv_db == pytest.approx(new.sv_db, abs=0.01)
    assert len(seen) < 110
    assert not caplog.text  # the record that it lands in is no damage


def test_a_ping_of_several_megabytes_is_followed_as_it_is_written(tmp_path):
    path, deep = tmp_path / "a.raw", [ping(t, range_m=600, step_m=0.006) for t in range(2)]
    data, tail, seen = raw_bytes(deep, ek80_writer), Tail(path, EchoSettings()), []
    for start in range(0, len(data), 2_500_000):
        with path.open("ab") as file:
            file.write(data[start : start + 2_500_000])
        seen.append(times(tail.read()))
    assert seen == [[], [0], [1]]


def test_damage_in_a_live_file_is_logged_once_and_totalled_when_the_file_is_left(tmp_path, caplog):
    tail, writer = Tail(tmp_path, EchoSettings()), RawWriter(tmp_path, pings_per_file=4, raw_format="ek80")
    for each in pings(range(5)):
        writer.write(each)
        assert times(tail.read()) == [each.t]
        if each.t < 3:
            with max(tmp_path.iterdir()).open("ab") as file:
                file.write(bytes(50))
    assert [message.partition(" is ")[2] for message in caplog.messages] == [
        "damaged in 1 place: 50 bytes were skipped.",
        "damaged in 3 places: 150 bytes were skipped.",
    ]


@pytest.mark.parametrize(
    "batches",
    [
        pytest.param([(0, range(100), []), (1, [100], [100])], id="what was there at the start"),
        pytest.param([(0, [0], []), (300, range(1, 301), range(291, 301))], id="a backlog"),
        pytest.param([(0, [900], []), (1, range(50), []), (2, [902], []), (3, [903], [903])], id="a copied file"),
        pytest.param([(0, [0], []), (1, [1], [1]), (2, [0, 1, 2], [2])], id="a copy of the live file"),
        pytest.param([(0, [3600], []), (1, [1], []), (2, [2], [2])], id="the sounder's clock steps back"),
    ],
)
def test_only_live_pings_are_admitted(batches):
    gate = LiveGate()
    for now, written, admitted in batches:
        assert times(gate.admit(pings(written), now)) == list(admitted)


@pytest.mark.parametrize("raw_format", ["ek60", "ek80"])
async def test_a_live_folder_becomes_readings_and_its_old_school_does_not(tmp_path, raw_format):
    writer = RawWriter(tmp_path, pings_per_file=25, raw_format=raw_format)
    decoder, readings, heard, now = Decoder(), [], [], 0
    for t in range(-20, 0):
        writer.write(ping(5000 + t, schools=[(40, 60, -35)]))
    following = follow(
        tmp_path, EchoSettings(), lambda: now, lambda line: readings.extend(decoder.decode(line, now)), heard.append
    )
    task = asyncio.create_task(following)
    await asyncio.sleep(0)
    while sum(reading.quantity == Quantity.SCHOOL_DEPTH_M for reading in readings) < 3 and not task.done():
        now += 1
        writer.write(ping(5000 + now, schools=[(100, 120, -40)]))
        await asyncio.sleep(0.05)
    task.cancel()
    assert {reading.quantity for reading in readings} == {Quantity.SCHOOL_DEPTH_M, Quantity.SEABED_DEPTH_M}
    for reading in readings:
        assert reading.value == pytest.approx(110 if reading.echo else 200, abs=2)
    assert 0 < heard[-1].t <= now


async def test_a_missing_folder_is_an_error_for_the_link_to_show(tmp_path):
    with pytest.raises(FileNotFoundError):
        await follow(tmp_path / "gone", EchoSettings(), float, print, print)
