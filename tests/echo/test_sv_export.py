import json

import numpy as np
import pytest

from tests.echo.scenes import ping, raw_bytes, read_pings
from trawlwing.drivers.echo.ping import Ping
from trawlwing.drivers.echo.simrad import ek80_writer
from trawlwing.drivers.echo.sv_export import write_sv_table
from trawlwing.errors import InputError


def exported(tmp_path, pings, cell_m=None):
    write_sv_table(tmp_path / "sv.csv", pings, cell_m)
    return (tmp_path / "sv.csv").read_text().splitlines()


def test_the_command_writes_what_it_reads_back(cli, tmp_path):
    raw, table = tmp_path / "a.raw", tmp_path / "sv.csv"
    pings = [ping(t, 80, [(30, 40, -40)], range_m=100) for t in range(6)]
    raw.write_bytes(raw_bytes(pings, ek80_writer))
    direct = json.loads(cli("echo", raw, "--frequency-khz", "38", "--sv", table, "--json").stdout)
    assert (direct["format"], direct["channel"]["number"], direct["skipped"]["damaged"]) == ("EK80", 1, 0)
    assert direct["schools"][0]["depth_m"] == pytest.approx(35, abs=1)
    back = read_pings(table)
    assert [(each.t, each.top_m, each.step_m) for each in back] == [(t, 0, 0.25) for t in range(6)]
    assert back[4].sv_db == pytest.approx(pings[4].sv_db, abs=0.006)
    refused = cli("echo", raw, "--sv", raw)
    assert (refused.returncode, "write over" in refused.stderr, len(read_pings(raw))) == (2, True, 6)


def test_a_shorter_or_later_ping_leaves_cells_empty(tmp_path):
    pings = [Ping(0, 5, 1, np.array([-70.0, -60]), transducer_depth_m=5), Ping(1.5, 1, 1, np.array([-50.0, -40, -30]))]
    assert exported(tmp_path, pings) == [
        "t_s,0.00000,1.00000,2.00000,3.00000",
        "0.000,-70.00,-60.00,,",
        "1.500,,-50.00,-40.00,-30.00",
    ]


def test_a_coarser_ping_is_laid_on_the_finest_spacing(tmp_path):
    pings = [Ping(0, 0.5, 1, np.full(4, -70.0)), Ping(1, 1, 2, np.array([30.0, -140]))]
    assert exported(tmp_path, pings)[2] == "1.000,30.00,30.00,-140.00,-140.00"


def test_cells_hold_the_linear_mean(tmp_path):
    sv_db = 10 * np.log10([1, 3, 0.01, 0.01, 1e-9, 3e-9])
    assert exported(tmp_path, [Ping(0, 0.25, 0.5, sv_db)], cell_m=1) == [
        "t_s,0.50000,1.50000,2.50000",
        "0.000,3.01,-20.00,-86.99",
    ]


def test_a_failure_leaves_the_older_file_and_nothing_else(tmp_path):
    (tmp_path / "sv.csv").write_text("older")
    with pytest.raises(InputError, match="Raise --sv-cell-m"):
        exported(tmp_path, [Ping(0, 0, 0.001, np.zeros(3)), Ping(1, 0, 20, np.zeros(500))])
    with pytest.raises(InputError, match="cannot write"):
        write_sv_table(tmp_path / "absent/sv.csv", [ping(0)])
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]
