import asyncio
import socket
import threading
from contextlib import AsyncExitStack, suppress

from tests.links.ports import free_port, gateway, running
from tests.waiting import until
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.links.senders import Senders
from trawlwing.drivers.links.streams import MAX_CLIENTS


async def test_a_client_waits_for_its_gateway_then_talks_both_ways():
    number = free_port()
    async with running(f"tcp://127.0.0.1:{number}", wait=False) as link:
        assert str(number) in await link.problem("link.refused")
        link.send("stale")
        async with gateway(number) as (_, connections):
            [(reader, writer)] = await until(lambda: connections)
            writer.write(b"hello\r\n")
            await until(lambda: link.lines == [b"hello"])
            link.send("fresh")
            assert await reader.readline() == b"fresh\r\n"
            assert (link.status.up, link.status.problem) == (True, None)


async def test_a_gateway_that_lost_power_is_reconnected_and_the_old_socket_closed_first():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        loop = asyncio.get_running_loop()
        async with running(f"tcp://127.0.0.1:{server.getsockname()[1]}", reconnect_after_s=0.3) as link:
            old, _ = await loop.sock_accept(server)
            old.send(b"$SDDPT,21")
            new, _ = await loop.sock_accept(server)
            with old, new:
                with suppress(ConnectionResetError):
                    assert old.recv(1) == b""  # would raise BlockingIOError if it were still open
                new.send(b"4.5,0\r\n")
                await until(lambda: link.status.reopened > 1)
            assert b"$SDDPT,214.5,0" not in link.lines


async def test_a_gateway_that_accepts_and_hangs_up_is_one_standing_problem():
    async with gateway() as (address, connections), running(address) as link:
        for count in range(1, 4):
            await until(lambda count=count: len(connections) == count and link.status.reopened == count - 1)
            assert count == 1 or link.status.problem.key == "link.closed"
            connections[-1][1].close()


async def test_a_plotter_that_never_speaks_or_reads_stays_connected_and_its_lines_are_dropped():
    async with gateway() as (address, connections), running(address, output=True, reconnect_after_s=0.1) as link:

        def is_full():
            for _ in range(200):
                link.send("x" * 1000)
            return link.status.unsent > 8000

        await until(is_full)
        assert (len(connections), link.status.up) == (1, True)


async def test_a_listener_keeps_its_clients_lines_apart_and_sends_to_all():
    number = free_port()
    async with running(f"tcp-listen://127.0.0.1:{number}", output=True) as link:
        (one_in, one), (two_in, two) = [await asyncio.open_connection("127.0.0.1", number) for _ in range(2)]
        one.write(b"a\r\nhalf")
        await until(lambda: link.lines)
        two.write(b"b\r\ncut")
        await until(lambda: len(link.lines) == 2)
        link.send("out")
        assert await one_in.readline() == await two_in.readline() == b"out\r\n"
        two.close()
        one.write(b" and half\r\n")
        await until(lambda: len(link.lines) == 3)
        assert (link.lines, link.status.problem) == ([b"a", b"b", b"half and half"], None)
    assert await one_in.read() == b""
    one.close()


async def test_a_listener_turns_away_one_client_too_many():
    number = free_port()
    async with running(f"tcp-listen://127.0.0.1:{number}") as link:
        clients = [await asyncio.open_connection("127.0.0.1", number) for _ in range(MAX_CLIENTS + 1)]
        assert await clients[-1][0].read() == b""
        for _, writer in clients[:-1]:
            writer.write(b"line\n")
        await until(lambda: len(link.lines) == MAX_CLIENTS)
        for _, writer in clients:
            writer.close()


async def test_an_address_that_another_program_listens_on_is_named():
    for scheme, kind in (("tcp-listen", socket.SOCK_STREAM), ("udp", socket.SOCK_DGRAM)):
        port = f"{scheme}://127.0.0.1:{free_port(kind)}"
        async with running(port), running(port, wait=False) as second:
            assert port in await second.problem("link.address_held")


async def test_datagrams_may_hold_one_bare_sentence_or_any_part_of_a_stream():
    place = ("127.0.0.1", free_port(socket.SOCK_DGRAM))
    with socket.socket(type=socket.SOCK_DGRAM) as stream, socket.socket(type=socket.SOCK_DGRAM) as bare:
        async with running(f"udp://127.0.0.1:{place[1]}") as link:
            stream.sendto(b"$A,1\r\n$B,2\r\n", place)
            stream.sendto(b"$SDDPT,21", place)
            bare.sendto(b"@IIDBS,,,101.2,M,,", place)
            bare.sendto(b"", place)
            stream.sendto(b"4.5,0\r\n", place)
            await until(lambda: len(link.lines) == 4)
            assert link.lines == [b"$A,1", b"$B,2", b"@IIDBS,,,101.2,M,,", b"$SDDPT,214.5,0"]


def sources(lines):
    decoder = Decoder()
    return [reading.source for line in lines for reading in decoder.decode(line)]


async def test_two_senders_of_one_sentence_are_told_apart_in_the_raw_lines():
    place = ("127.0.0.1", free_port(socket.SOCK_DGRAM))
    with socket.socket(type=socket.SOCK_DGRAM) as one, socket.socket(type=socket.SOCK_DGRAM) as two:
        two.bind(("127.0.0.2", 0))
        async with running(f"udp://127.0.0.1:{place[1]}") as link:
            one.sendto(b"$SDDPT,214.5,0\r\n", place)
            two.sendto(b"$SDDPT,,0\r\n$HEHDT,10,T\r\nUdPbC\0\\s:SD0003*5D\\$SDDPT,,0\r\n", place)
            await until(lambda: len(link.lines) == 4)
    assert sources(link.lines) == ["SDDPT", "SDDPT@127.0.0.2", "HEHDT", "SDDPT@SD0003"]


def labelled(ports, configured=()):
    senders = Senders(configured)
    return sources(senders.label([b"$SDDPT,214.5,0"], ("127.0.0.1", port))[0] for port in ports)


def test_two_ports_of_one_host_are_two_devices_only_if_they_take_turns():
    assert labelled([1, 2, 1, 2, 1])[2:] == ["SDDPT", "SDDPT@127.0.0.1:2", "SDDPT"]
    assert set(labelled([1, 1, 2, 2, *range(3, 300)])) == {"SDDPT"}


def test_a_sender_that_the_configuration_names_has_its_name_even_when_it_speaks_first():
    assert labelled([1], ["SDDPT@127.0.0.1"]) == ["SDDPT@127.0.0.1"]
    assert labelled([2], ["127.0.0.1:2"]) == ["SDDPT@127.0.0.1:2"]


async def test_a_plotter_on_this_pc_hears_the_same_broadcasts():
    with socket.socket(type=socket.SOCK_DGRAM) as plotter, socket.socket(type=socket.SOCK_DGRAM) as sender:
        plotter.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        plotter.bind(("127.255.255.255", 0))
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        async with running("udp://{}:{}".format(*plotter.getsockname())) as link:
            sender.sendto(b"$A,1\r\n", plotter.getsockname())
            assert (await until(lambda: link.lines), plotter.recv(100)) == ([b"$A,1"], b"$A,1\r\n")


async def test_a_group_is_joined_and_sent_to_on_the_chosen_interface():
    group = f"239.192.0.4:{free_port(socket.SOCK_DGRAM)}"
    async with (
        running(f"udp://{group}", interface="127.0.0.1") as listener,
        running(f"udp-send://{group}", interface="127.0.0.1", output=True) as sender,
    ):
        sender.send("$A,1")
        assert await until(lambda: listener.lines) == [b"$A,1"]


async def test_dead_dns_holds_up_no_other_link(adapter, monkeypatch):
    real, answered, asked = socket.getaddrinfo, threading.Event(), []

    def hanging(host, *rest, flags=0, **options):
        if flags & socket.AI_NUMERICHOST:
            return real(host, *rest, flags=flags, **options)
        asked.append(host)
        answered.wait()
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", hanging)
    async with AsyncExitStack() as stack:
        stack.callback(answered.set)
        dead = [await stack.enter_async_context(running(f"tcp://gateway{n}.invalid:1", wait=False)) for n in range(40)]
        await until(lambda: len(set(asked)) == len(dead))
        async with running(adapter.path), gateway() as (address, _), running(address):
            answered.set()
            await dead[0].problem("link.unknown_host")


async def test_udp_output_outlasts_an_absent_peer_and_hears_its_replies():
    place = ("127.0.0.1", free_port(socket.SOCK_DGRAM))
    async with running(f"udp-send://127.0.0.1:{place[1]}", wing_drive=True) as link:
        link.send("to nobody")
        await asyncio.sleep(0)
        with socket.socket(type=socket.SOCK_DGRAM) as peer:
            peer.bind(place)
            peer.setblocking(False)
            link.send("hello")
            link.send("hello")
            data, origin = await asyncio.get_running_loop().sock_recvfrom(peer, 100)
            peer.sendto(b"reply\r\n", origin)
            assert (data, await until(lambda: link.lines)) == (b"hello\r\n", [b"reply"])
            assert (link.status.problem, link.status.reopened) == (None, 0)
