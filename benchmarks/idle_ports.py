"""The daemon's CPU with four silent serial ports, on Linux and under Wine. Run `make test-windows` once first."""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

from tests.daemon.processes import Daemon, until
from tests.windows.wine import COM_PORTS, PACKED, Adapter, Wine
from windows.pack import copy_product

SECONDS = 30


def percent_of_a_core(daemon, *others):
    until(lambda: all(link["up"] for link in daemon.links().values()), "the ports to open")
    daemon.ticks(3)
    processes = [psutil.Process(daemon.pid), *others]
    before = [sum(each.cpu_times()[:2]) for each in processes]
    time.sleep(SECONDS)
    shares = [100 * (sum(each.cpu_times()[:2]) - then) / SECONDS for each, then in zip(processes, before, strict=True)]
    assert not any(link["reopened"] for link in daemon.links().values())
    return shares


def configuration(path, ports):
    path.write_text("".join(f'[links.port{number}]\nport = "{port}"\n' for number, port in enumerate(ports)))
    return path


def main():
    copy_product(PACKED)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        wine = stack.enter_context(Wine(folder))
        for name in COM_PORTS:
            stack.enter_context(Adapter(wine, name))
        with Daemon.run(configuration(folder / "linux.toml", [folder / name for name in COM_PORTS])) as daemon:
            (linux,) = percent_of_a_core(daemon)
        servers = (each for each in psutil.process_iter(["name"]) if each.info["name"].startswith("wineserver"))
        server = next(each for each in servers if each.environ().get("WINEPREFIX") == wine.env["WINEPREFIX"])
        with wine.daemon(folder / "log", "run", "--config", configuration(folder / "com.toml", COM_PORTS)) as daemon:
            windows, serving = percent_of_a_core(daemon, server)
    print(f"% of a core over {SECONDS} s. Linux: {linux:.2f}. Windows: {windows:.2f}, and Wine's server {serving:.2f}")


if __name__ == "__main__":
    main()
