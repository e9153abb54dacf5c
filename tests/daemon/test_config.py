import re

import pytest

from tests.daemon.processes import ROOT
from trawlwing.control.rig import Rig
from trawlwing.daemon.config import Config, load_config
from trawlwing.errors import InputError
from trawlwing.files.checking import check
from trawlwing.files.toml import parse_toml
from trawlwing.schema import Section

FIXTURE = ROOT / "tests/fixtures/config-v1"
LINK = '\n[links.gps]\nport = "gps"\n'


def test_a_configuration_of_format_1_is_read_as_ever():
    config = load_config(FIXTURE / "trawlwing.toml")
    setup = config.setup()
    assert (config.name, config.data_dir) == ("Sea Star", FIXTURE / "data")
    assert (setup.rig.wing.area_m2, setup.vessel.hull.length_m, setup.control.seabed_clearance_m) == (4.4, 36, 7)
    assert (config.web.port, config.web.language, config.log.max_raw_mb) == (8480, "ko", 2000)
    assert (config.mqtt.broker_port, config.mqtt.orders, config.bench.clock_speed) == (18883, True, 2)
    assert config.links["sonde"].port == str(FIXTURE / "ports/sonde")
    assert config.links["echogram"].port == f"ek60:{FIXTURE / 'pings'}"
    assert [name for name, link in config.links.items() if link.wing_drive] == ["wings"]
    assert (setup.links["sonde"].sonde, setup.links["winches"].winch_tension_unit) == ("PSCMSM2/DP/1", "kg")
    assert "for-tests" not in repr(config) + setup.model_dump_json()


def test_the_example_is_sound_as_it_is_and_with_everything_switched_on(tmp_path, cli):
    file, example = tmp_path / "trawlwing.toml", cli("run", "--example").stdout
    file.write_text(example)
    assert list(load_config(file).links) == ["navigation", "winches", "sonde"]

    file.write_text(re.sub(r"(?m)^#(?=\S)", "", example))
    for name in ("rig.toml", "vessel.toml"):
        (tmp_path / name).write_bytes((FIXTURE / name).read_bytes())
    refused = cli("run", "--config", file, "--check")
    assert refused.returncode == 2
    assert re.search(r"trawlwing.toml: mqtt.password_file: .*mqtt-password", refused.stderr)
    (tmp_path / "mqtt-password").write_text("secret\n")
    assert (
        "is sound. Links: navigation, winches, sonde, wings, plotter" in cli("run", "--config", file, "--check").stdout
    )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("version = 2\nnovelty = 1", "version: .*format 2.*Install a newer"),
        ('data_dri = "data"', "data_dri.*data_dir"),
        ('rig = ""', "rig.*give a path"),
        ("[control]\nseabed_clearance_m = -1", r"control.seabed_clearance_m.*\b0\b"),
        ('[mqtt]\nhost = "127.0.0.1"', "add name ="),
        ('name = "A"\n[mqtt]\nhost = "mqtt://127.0.0.1"', "mqtt.host.*bare name"),
        ('name = "A"\n[mqtt]\nhost = "127.0.0.1"\nca_file = "ca.pem"', "mqtt.*add tls = true"),
        ('name = "A"\n[mqtt]\nhost = "127.0.0.1"\npassword = "x"', "mqtt.*add username"),
        ('name = "A"\n[mqtt]\nhost = "127.0.0.1"\norders = true\nstate_interval_s = 30', "mqtt.*order_age_s"),
        ('[bench]\nsimulator = "8471"', "bench.simulator.*127.0.0.1"),
        ('[links."a b"]\nport = "other"', "links.*rename the link 'a b'"),
        ('[links.again]\nport = "gps"', "again and gps both use"),
    ],
)
def test_a_mistake_is_told_with_file_key_and_remedy(tmp_path, text, said):
    (file := tmp_path / "boat.toml").write_text(text + LINK)
    with pytest.raises(InputError, match=f"boat.toml.*{said}"):
        load_config(file)


def test_a_mistake_in_the_rig_names_that_file(tmp_path):
    (tmp_path / "gear.toml").write_text((FIXTURE / "rig.toml").read_text().replace("length_m", "lenght_m"))
    (file := tmp_path / "boat.toml").write_text('rig = "gear.toml"' + LINK)
    with pytest.raises(InputError, match=r"rig: .*gear\.toml.*bridle\.lenght_m.*length_m"):
        load_config(file).setup()


def test_a_file_from_windows_gives_the_same_configuration(tmp_path):
    (tmp_path / "clean.toml").write_text('name = "해성호"\nrig = "rigs/a.toml"' + LINK)
    windows = "Name = \"해성호\"\nRIG = 'rigs\\a.toml'" + LINK
    (tmp_path / "windows.toml").write_bytes(windows.replace("\n", "\r\n").encode("utf-16"))
    assert load_config(tmp_path / "windows.toml") == load_config(tmp_path / "clean.toml")


def keys_of(model, but=()):
    for key, field in model.model_fields.items():
        yield key
        for kind in (field.annotation, *getattr(field.annotation, "__args__", ())):
            if key not in but and isinstance(kind, type) and issubclass(kind, Section):
                yield from keys_of(kind)


def test_the_manual_names_every_key_and_its_rig_is_sound():
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("configuration.md", "mqtt.md", "rig.md"))
    keys = [*keys_of(Config, but=["links"]), *keys_of(Rig)]
    assert [key for key in keys if not re.search(rf"`[\[\w.]*\b{key}\b[\].\w]*`", manual)] == []
    rig = next(block for block in re.findall(r"```toml\n(.*?)```", manual, re.DOTALL) if "[bridle]" in block)
    assert check(parse_toml(rig, "manual"), Rig, "manual").wing
