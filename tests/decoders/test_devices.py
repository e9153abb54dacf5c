"""Several devices, or several sentences, that give one quantity on one link."""

from itertools import permutations

import pytest

from tests.decoders.samples import by_quantity, wire
from trawlwing.control.readings import Quantity
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.makers.registry import sentence_rank
from trawlwing.drivers.tags import tagged

DEPTH = wire("$SDDPT,146.0,4.0*")
ITI = ("$IIDBS,,,100.0,M,,", "$IIGLL,3506.000,N,12903.000,E", "$IIMTW,6.5,C", "@IITDS,88.0,M")


def heard(lines, **dialect):
    decoder = Decoder(Dialect(**dialect))
    return [reading for line in lines for reading in decoder.decode(line)]


def test_a_tag_names_the_device():
    lines = [tagged(DEPTH, "SD0001"), b"UdPbC\0\\c:1700000000,s:SD 2/@*00\\" + DEPTH, b"\\c:1700000000*00\\" + DEPTH]
    assert [reading.source for reading in heard(lines)] == ["SDDPT@SD0001", "SDDPT@SD_2__", "SDDPT"]


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("SDDPT", ["HEHDT@B"]),
        ("$SDDPT@b", ["SDDPT@A", "HEHDT@B"]),
        ("B", ["SDDPT@A"]),
        ("SDDPT@C", ["SDDPT@A", "SDDPT@B", "HEHDT@B"]),
    ],
)
def test_a_configuration_names_a_sentence_a_device_or_both(name, kept):
    lines = [tagged(DEPTH, "A"), tagged(DEPTH, "B"), tagged(wire("$HEHDT,10,T*"), "B")]
    assert [reading.source for reading in heard(lines, ignore=[name])] == kept


def test_what_one_device_says_does_not_qualify_another():
    lines = [tagged(wire("$PSXN,20,2,2,2,2*"), "A"), tagged(wire("$PSXN,23,4.25,-1.75,72.00,0.40*"), "B")]
    assert heard(lines)[0].value == 4.25
    assert [reading.value for reading in heard([tagged(DEPTH, "A"), tagged(b"$SDDPT,90,0", "B")])] == [150, 90]


def test_endless_new_devices_do_not_push_out_one_that_speaks():
    decoder = Decoder()
    decoder.decode(tagged(DEPTH, "A"))
    for number in range(300):
        decoder.decode(tagged(DEPTH, str(number)))
        assert decoder.decode(tagged(b"$SDDPT,146.0,4", "A")) == []  # it is remembered to send checksums


@pytest.mark.parametrize("texts", list(permutations(ITI)))
def test_an_iti_that_writes_dollars_is_known_by_its_other_sentences(texts):
    assert Quantity.SEABED_DEPTH_M not in {reading.quantity for reading in heard(map(wire, texts * 2))}
    last = {(reading.quantity, reading.source): reading for reading in heard(map(wire, texts * 2))}
    assert by_quantity(reading for reading in last.values() if reading.value is not None) == {
        "sonde_depth_m": 100,
        "net_latitude_deg": 35.1,
        "net_longitude_deg": 129.05,
        "net_temperature_c": 6.5,
        "door_spread_m": 88,
    }


@pytest.mark.parametrize(
    ("texts", "dialect", "quantity"),
    [
        ((ITI[3], ITI[0]), {"talker_ii": "ship"}, "seabed_depth_m"),
        ((ITI[3], "$IIDBS,328.1,f,100.0,M,54.7,F"), {}, "seabed_depth_m"),
        (("@IIDBS,,,60.0,M,,", ITI[0]), {}, "seabed_depth_m"),
        ((ITI[3], "$IIVHW,,T,,M,3.1,N,5.7,K", ITI[1]), {}, "longitude_deg"),
    ],
)
def test_a_ships_instruments_beside_an_iti_stay_the_ships(texts, dialect, quantity):
    assert heard(map(wire, texts * 2), **dialect)[-1].quantity == quantity


@pytest.mark.parametrize(
    ("quantity", "best_first"),
    [
        (Quantity.SEABED_DEPTH_M, ["SDDBS@A", "SDDPT", "SDDBT@A", "PSCMDBS", "IIDBS"]),
        (Quantity.LATITUDE_DEG, ["GPGLL", "PSCMGLL", "IIGLL@A"]),
        (Quantity.HEADING_DEG, ["HEHDT", "PASHR", "HCHDG"]),
    ],
)
def test_the_rank_of_sentences(quantity, best_first):
    assert [sentence_rank(quantity, source) for source in best_first] == [-place for place in range(len(best_first))]
