import dataclasses
import itertools
import json

from tests.decoders.samples import wire
from trawlwing.control.health.instruments import Instruments
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.intake import Intake
from trawlwing.drivers.lines import RawLine


class Listener:
    def __init__(self, links=()):
        self.instruments = Instruments()
        self.intake = Intake(dict(links), self.instruments)

    def hear(self, t, **links):
        """Each link is given one line or a list."""
        lines = [
            RawLine(t, link, wire(text))
            for link, texts in links.items()
            for text in ([texts] if isinstance(texts, str) else texts)
        ]
        return self.instruments.hear(t, *self.intake.decode(lines))

    def seabed(self, t, **links):
        return self.hear(t, **links).values.get("seabed_depth_m")


def seabed(depth):
    return f"$SDDPT,{depth},0.0*"


def sonde(sensor, depth):
    return f"$PSCMSM2,021500.00,A,DP,{sensor},,{depth},15*"


def test_priority_failover_and_return():
    bridge = Listener({"main": Dialect(priority=1)})
    assert [bridge.seabed(t, spare=seabed(201), main=seabed(200)) for t in range(-6, 2)] == [200] * 8
    assert [bridge.seabed(t, spare=seabed(201)) for t in range(2, 12)] == [200] * 8 + [201] * 2
    assert bridge.seabed(12, spare=seabed(201), main=seabed(200)) == 200


def test_priority_and_ageing_can_be_set_for_one_quantity_and_link():
    bridge = Listener({"a": Dialect(priority=1, stale_s=60), "b": Dialect(priorities={"heading_deg": 2})})
    values = bridge.hear(0, a=[seabed(200), "$HEHDT,10,T*"], b=[seabed(201), "$HEHDT,11,T*"]).values
    assert (values["seabed_depth_m"], values["heading_deg"]) == (200, 11)
    assert (bridge.seabed(59, b=seabed(201)), bridge.seabed(61, b=seabed(201))) == (200, 201)


def test_a_slow_source_is_not_taken_for_a_dead_one():
    bridge = Listener({"slow": Dialect(priority=1)})
    assert {bridge.seabed(t, quick=seabed(201), slow=[seabed(200)] * (t % 12 == 0)) for t in range(60)} == {200}


def test_unknown_yields_to_a_source_that_knows_and_passes_at_once_when_none_does():
    bridge = Listener({"main": Dialect(priority=1)})
    assert bridge.seabed(0, main=seabed(200)) == 200
    assert bridge.seabed(1, main=seabed("")) is None
    assert bridge.seabed(2, main=seabed(""), spare=seabed(201)) == 201
    assert bridge.seabed(3, spare=seabed(0.13)) is None


def test_it_sticks_to_one_of_several_depth_sensors():
    bridge = Listener()

    def depth_m(times, *sensors):
        heard = [bridge.hear(t, net=[sonde(n, 70 + 30 * n + t % 3 / 10) for n in sensors]) for t in times]
        return round(heard[-1].values["sonde_depth_m"])

    assert depth_m(range(0, 40, 4), 1, 2) == 100
    assert depth_m(range(40, 56, 4), 2) == 100
    assert depth_m(range(56, 200, 4), 2) == 130
    assert depth_m(range(200, 300, 4), 1, 2) == 130


def test_the_better_sentence_of_one_device_wins():
    assert Listener().seabed(0, a=["$SDDBT,,f,200.0,M,,F*", "$SDDPT,200.0,5.0*"]) == 205
    for lines in itertools.permutations(["$SDDPT,144.0,0.0*", "$SDDBS,,f,150.0,M,,F*"]):
        assert Listener().seabed(0, a=list(lines)) == 150


def test_schools_of_sonar_and_sounder_all_pass():
    bridge, sonar = Listener({"toy": Dialect(priority=-1)}), "@SSTPP,1200,M,355,P,0125,M,00"
    echogram = ["$PTWGE,80,5,-40,0*", "$PTWGE,150,5,-45,0*"]
    news = bridge.hear(0, sonar=sonar, echo=echogram, toy="$PTWGE,20,5,-45,0*").news
    assert [reading.value for reading in news] == [125, 80, 150]


def test_endless_new_sensors_fill_nothing_and_do_not_unseat_the_sonde():
    bridge = Listener()
    heard = [bridge.hear(t, net=[sonde(1, 100 + t % 3 / 10), sonde(t + 2, 130)]) for t in range(300)]
    assert {round(each.values["sonde_depth_m"]) for each in heard[20:]} == {100}
    assert len(bridge.intake.health(300)["net"].sources) <= 32


def test_health():
    bridge = Listener({"silent": Dialect()})
    intake = bridge.intake
    for t in (0, 2, 4):
        bridge.hear(t, a=[seabed(200), "$SDDPT,2", "$GPGSV,1*"], b=seabed(201))
    health = json.loads(json.dumps({link: dataclasses.asdict(one) for link, one in intake.health(5).items()}))
    assert health["silent"] == {"lines": 0, "age_s": None, "sentences": {}, "refusals": {}, "sources": []}
    assert health["a"]["sentences"]["SDDPT"] == {"count": 3, "rate_hz": 0.5, "age_s": 1, "used": True}
    assert not health["a"]["sentences"]["GPGSV"]["used"]
    assert health["a"]["refusals"] == {"checksum missing": 3}
    assert [health[link]["sources"][0]["chosen"] for link in "ab"] == [True, False]
    assert [intake.in_use(link) for link in ("a", "b", "silent")] == [{"seabed_depth_m"}, set(), set()]
