import asyncio
import os
import subprocess
import sys
import termios

import psutil
import serial

from tests.links.ports import running
from tests.waiting import until
from trawlwing.drivers.decoder import Decoder


async def test_lines_are_whole_however_they_are_cut_and_carry_the_clock_and_the_link(adapter):
    async with running(adapter.path, clock=lambda: 42.0, baud=38400) as link:
        for byte in b"$HEHDT,181.5,T\r\n$SDDPT,214.5,0\n":
            await adapter.write(bytes([byte]))
            await asyncio.sleep(0)
        await until(lambda: len(link.raw) == 2)
        assert link.raw == [(42.0, "deck", b"$HEHDT,181.5,T"), (42.0, "deck", b"$SDDPT,214.5,0")]
        assert termios.tcgetattr(adapter.slave)[4] == termios.B38400
        link.send("$PTWGC,1,2.0,2.0*00")
        assert await until(adapter.received) == b"$PTWGC,1,2.0,2.0*00\r\n"


async def test_an_adapter_pulled_mid_line_is_one_problem_and_one_recovery(adapter):
    async with running(adapter.path) as link:
        await adapter.write(b"first\r\n$SDDPT,21")
        await until(lambda: link.lines)
        adapter.pull()
        assert str(adapter.path) in await link.problem("link.missing")
        link.send("stale")
        seen = set()
        for _ in range(50):  # over several tries to reopen it
            seen.add((link.status.up, link.status.problem.key))
            await asyncio.sleep(0.01)
        adapter.plug()
        await until(lambda: link.status.reopened)
        await adapter.write(b"second\r\n")
        await until(lambda: link.status.up and len(link.lines) == 2)
        assert seen == {(False, "link.missing")}
        assert (link.lines, link.status.problem) == ([b"first", b"second"], None)
        assert (adapter.received(), link.status.unsent) == (b"", 1)


async def test_a_port_that_another_program_holds_is_named_and_taken_when_it_is_free(adapter):
    with serial.Serial(str(adapter.path), exclusive=True) as other:
        async with running(adapter.path, wait=False) as link:
            assert f"another program holds {adapter.path}" in await link.problem("link.held")
            other.close()
            await until(lambda: link.status.up)


async def test_a_second_link_cannot_open_the_port(adapter):
    async with running(adapter.path) as first, running(adapter.path, wait=False) as second:
        await second.problem("link.held")
        assert first.status.up


_DENIED = """
import asyncio, concurrent.futures.thread, os, sys
from tests.links.ports import running
from trawlwing.catalogue import entries
entries()
if os.geteuid() == 0:
    os.seteuid(65534)
async def main():
    async with running(sys.argv[1], wait=False) as link:
        print(await link.problem("link.denied"))
asyncio.run(main())
"""


def test_denied_permission_says_which_port_and_what_to_do(adapter, pytestconfig):
    os.fchmod(adapter.slave, 0)
    name = os.ttyname(adapter.slave)
    command = [sys.executable, "-c", _DENIED, name]
    said = subprocess.run(command, capture_output=True, text=True, cwd=pytestconfig.rootpath, check=True).stdout
    assert name in said
    assert "dialout" in said


async def test_a_file_is_not_a_serial_port(tmp_path):
    (tmp_path / "tow.nmea").write_text("$HEHDT,181.5,T\r\n")
    async with running(tmp_path / "tow.nmea", wait=False) as link:
        await link.problem("link.not_serial")


async def test_an_output_that_nobody_reads_drops_lines_and_blocks_nothing(adapter):
    async with running(adapter.path, output=True) as link:
        for number in range(5000):
            link.send(f"${number:060}")
        assert link.status.unsent > 3000
        await adapter.write(b"still heard\r\n")
        await until(lambda: link.lines)
        await until(lambda: link.send("$fresh") or b"$fresh\r\n" in adapter.received())
        assert {len(line) for line in adapter.received().split(b"$fresh")[0].split()} == {61}


async def test_closing_leaves_no_file_open(adapter):
    before = psutil.Process().num_fds()
    for _ in range(5):
        async with running(adapter.path):
            assert psutil.Process().num_fds() > before
    assert psutil.Process().num_fds() <= before


async def test_parity_is_checked_and_a_byte_that_fails_refuses_its_line(adapter):
    async with running(adapter.path, serial_format="7E1") as link:
        flags = termios.tcgetattr(adapter.slave)[0]
        assert flags & (termios.INPCK | termios.IGNPAR | termios.PARMRK) == termios.INPCK
        await adapter.write(b"ST,GS,+00\x008400kg\r\n")  # what the system then makes of the byte; a pty has no parity
        [line] = await until(lambda: link.lines)
    decoder = Decoder()
    assert (decoder.decode(line), decoder.refusals) == ([], {"stray bytes": 1})
