"""Somebody's own controller on the bench."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest

from tests.simulator.boats import scenario
from trawlwing.bench import program
from trawlwing.bench.program import Program, parse_program
from trawlwing.bench.towing import Who, tow_with
from trawlwing.errors import InputError

MANUAL = Path(__file__).parents[2] / "docs" / "bench.md"
TOW = """
rig = "pelagic"
duration_s = 360
start.warp_m = 300
devices = { motion.fitted = false, wind.fitted = false, engine.fitted = false }
events = [{ t_s = 20, order = { mode = "hold", depth_m = 92 } }]
"""


def fly(code, timeout_s=60, **tables):
    yours = Program((sys.executable, "-S", "-c", f"import json, os, sys, time\n{code}"), timeout_s)
    return tow_with(scenario(**{"duration_s": 3} | tables), Who.YOURS, program=yours)


def test_the_manuals_example_is_scored_beside_ours(cli, tmp_path):
    (example,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "my controller.py").write_text(example)
    (tmp_path / "tow.toml").write_text(TOW)
    command = shlex.join([sys.executable, str(tmp_path / "my controller.py")])
    done = cli("bench", "--tows", 1, "--scenario", tmp_path / "tow.toml", "--program", command, "--json")
    scores = json.loads(done.stdout)["compare"]["controllers"]
    assert list(scores) == ["ours", "yours", "pid", "catenary", "fixed"]
    assert scores["yours"]["rms_m"] < scores["fixed"]["rms_m"] / 4


def test_the_helmsman_follows_a_programs_advice():
    code = """for line in sys.stdin:
    change = 20 * (json.loads(line)["t"] < 45)
    print(json.dumps({"lines": [], "advice": [{"kind": "warp", "change": change}]}), flush=True)"""
    assert fly(code, rig=scenario("no-wings").rig, duration_s=60).seconds[-1].truth.warp_length_m[0] > 305


@pytest.mark.parametrize(
    ("code", "named"),
    [
        ("input(); 1 / 0", r"at 1 s of the tow with seed 1, it ended with status 1(.|\n)*ZeroDivisionError"),
        ("input(); print('hello')", "replied 'hello', which is no JSON object"),
        ("input(); print('{}')", "lines: field required"),
        ("""input(); print('{"lines": ["$PTWGC,1,2,2*00"]}')""", "right checksum"),
        ("""input(); print('{"lines": [], "advice": [{"kind": "warp", "change": NaN}]}')""", "advice.0.change"),
        ("input(); print('x' * 2_000_000)", "over 1 MiB"),
    ],
)
def test_a_program_that_dies_or_talks_nonsense_is_told_so(code, named):
    with pytest.raises(InputError, match=named):
        fly(code)


def test_a_program_that_hangs_is_ended(monkeypatch):
    monkeypatch.setattr(program, "_STARTS_S", 0)
    monkeypatch.setattr(program, "_ENDS_S", 0)
    with pytest.raises(InputError, match=r"no reply in 0\.2 s"):
        fly("time.sleep(600)", timeout_s=0.2)


@pytest.mark.parametrize(("text", "named"), [("", "needs a command"), ("'a", "quotation"), ("no-such", "cannot start")])
def test_a_command_that_cannot_run_is_named(text, named):
    with pytest.raises(InputError, match=named):
        tow_with(scenario(), Who.YOURS, program=parse_program(text, 1))
