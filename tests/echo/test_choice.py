"""Which channel is used, in a finished file and live."""

import pytest

from tests.echo.records import configuration, parameter, samples
from tests.echo.scenes import read_pings
from trawlwing.drivers.echo.recording import open_recording
from trawlwing.drivers.echo.settings import EchoSettings
from trawlwing.drivers.echo.survey import Survey
from trawlwing.drivers.echo.tail import Tail
from trawlwing.errors import InputError

CHANNELS = {"WBT 501 ES120": 120, "WBT 502 ES38 port": 38, "WBT 503 ES38 keel": 38}
HIGH, PORT, KEEL = CHANNELS
SIDEWAYS = '<Transducer TransducerName="ES38" TransducerSerialNumber="{}" TransducerOrientation="{}"/>'


def pings(times, active, passive=()):
    return b"".join(
        parameter(name, ChannelMode=int(name in passive)) + samples(name, t)
        for t in times
        for name in CHANNELS
        if name in (*active, *passive)
    )


@pytest.mark.parametrize(
    ("active", "passive", "settings", "expected"),
    [
        (CHANNELS, [], {}, PORT),
        ([HIGH, KEEL], [], {}, KEEL),
        ([HIGH, KEEL], [PORT], {}, KEEL),
        ([HIGH], [PORT], {}, PORT),
        ([HIGH], [], {}, HIGH),
        (CHANNELS, [], {"frequency_khz": 100}, HIGH),
        (CHANNELS, [], {"channel": "Keel"}, KEEL),
        (CHANNELS, [], {"channel": 3}, KEEL),
        (CHANNELS, [], {"channel": "1"}, HIGH),
        (CHANNELS, [], {"channel": 503}, KEEL),
    ],
)
def test_the_best_channel_that_pings_is_used_and_no_other(tmp_path, active, passive, settings, expected):
    path, settings = tmp_path / "a.raw", EchoSettings(**settings)
    path.write_bytes(configuration(CHANNELS) + pings(range(0, 50, 5), active, passive))
    recording = open_recording(path, settings)
    assert (len(list(recording)), recording.details()["channel"]["name"]) == (10, expected)
    assert ("next nearest" in "".join(recording.warnings())) == (active == [HIGH] and not passive)
    live = [(trace.t, trace.channel.name) for trace in Tail(path, settings).read()]
    assert live[-5:] == [(t, expected) for t in range(25, 50, 5)]


def test_a_transducer_that_looks_down_comes_first(tmp_path):
    mountings = SIDEWAYS.format(2, "Horizontal") + SIDEWAYS.format(3, "Vertical")
    (tmp_path / "a.raw").write_bytes(configuration(CHANNELS, mountings=mountings) + pings([0], CHANNELS))
    assert open_recording(tmp_path / "a.raw", EchoSettings()).details()["channel"]["name"] == KEEL


def test_live_a_channel_that_stops_is_replaced_until_it_is_back_and_a_new_file_changes_nothing(tmp_path):
    path = tmp_path / "a.raw"
    tail = Tail(path, EchoSettings())
    path.write_bytes(configuration(CHANNELS) + pings([0, 1], CHANNELS) + pings([10, 30], [HIGH, KEEL]))
    assert [(trace.t, trace.channel.name) for trace in tail.read()] == [(0, PORT), (1, PORT), (30, KEEL)]
    path.write_bytes(configuration(CHANNELS) + pings([31], [HIGH, KEEL]) + pings([32], CHANNELS))
    assert [(trace.t, trace.channel.name) for trace in tail.read()] == [(31, KEEL), (32, PORT)]


def test_a_channel_that_is_not_there_is_refused_with_those_that_are(tmp_path):
    path = tmp_path / "a.raw"
    path.write_bytes(configuration(CHANNELS) + pings([0], [HIGH]))
    with pytest.raises(InputError, match=r"no channel 'bow'. It has 1: WBT 501 ES120 \(120 kHz\); 2:"):
        read_pings(path, channel="bow")
    with pytest.raises(InputError, match="no channel 4"):
        Tail(path, EchoSettings(channel=4)).read()
    with pytest.raises(InputError, match="no whole ping on channel 2"):
        read_pings(path, channel=2)


def test_the_second_38_khz_channel_of_an_ek60(shared):
    seabed = Survey(read_pings(shared / "cases/second-38khz-channel.raw"), EchoSettings()).summary()["seabed"]
    assert (seabed["pings"], seabed["median_m"]) == (10, pytest.approx(60, abs=0.3))


def test_joined_recordings_with_other_channels_are_not_left_out_in_silence(tmp_path):
    path = tmp_path / "a.raw"
    path.write_bytes(b"".join(configuration({name: 38}) + pings([0], [name]) for name in (PORT, KEEL)))
    recording = open_recording(path, EchoSettings())
    assert len(list(recording)) == 1
    assert "joins recordings with different channels" in "".join(recording.warnings())


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (b"", "ends before its configuration"),
        (configuration(CHANNELS), "none was recorded"),
        ((configuration(CHANNELS) + pings([0], [PORT]))[:-9], "cut short"),
        (configuration(CHANNELS) + samples(PORT, 0), "no record gave its pulse"),
    ],
    ids=range(4),
)
def test_a_file_with_no_ping_says_why(tmp_path, data, why):
    (tmp_path / "a.raw").write_bytes(data)
    with pytest.raises(InputError, match=why):
        read_pings(tmp_path / "a.raw")
