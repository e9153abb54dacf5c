"""A Windows PC under Wine, whose user has a name that its code page cannot spell."""

import fcntl
import io
import os
import pty
import shutil
import subprocess
import tty
from contextlib import suppress
from pathlib import Path

from tests.daemon.processes import ROOT, Daemon, Process

BUILD = ROOT / ".venv" / "windows"
PACKED = BUILD / "Trawlwing på 배"
USER = "선장 Bjørn"
COM_PORTS = ("COM9", "COM10", "COM11", "COM12")
PATIENCE_S = 400
_REGISTRY = r"""REGEDIT4

[HKEY_CURRENT_USER\Software\Wine]
"Version"="win10"

[HKEY_CURRENT_USER\Software\Wine\Drivers]
"Graphics"="null"

[HKEY_CLASSES_ROOT\.js]
"Content Type"="text/plain"

[HKEY_LOCAL_MACHINE\Software\Wine\Ports]
"""


def on_windows(word):
    return "Z:" + str(word).replace("/", "\\") if isinstance(word, Path) else str(word)


class Output:
    """Stands for a file, which Python under Wine cannot take as a standard stream. It never waits for an end, since
    Wine's own services keep the pipe open."""

    def __init__(self):
        reading, self._writing = os.pipe()
        fcntl.fcntl(reading, fcntl.F_SETPIPE_SZ, 1 << 20)
        os.set_blocking(reading, False)
        self._pipe, self._said = io.FileIO(reading), b""

    def open(self, mode):
        return os.fdopen(self._writing, mode)

    def read_text(self, errors):
        self._said += self._pipe.read() or b""
        return self._said.decode(errors=errors).replace("\r\n", "\n")


class Wine:
    def __init__(self, folder):
        self.folder, prefix = folder, folder / "prefix"
        self.env = {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",  # no download, menu or debugger
            "HOME": str(folder),
            "USER": USER,
            "LC_ALL": "C.UTF-8",
            "DISPLAY": "",
            "WAYLAND_DISPLAY": "",
        }
        self.data_dir = prefix / "drive_c/users" / USER / "AppData/Local/trawlwing"

    def __enter__(self):
        try:
            settings = self.folder / "settings.reg"
            settings.write_text(_REGISTRY + "".join(f'"{name}"="{self.folder / name}"\n' for name in COM_PORTS))
            self.run("regedit", "/S", settings)
            self._server("--kill")  # ports are read when it starts
            self._server("--wait")
            self._server("--persistent")
            self.run("cmd", "/c", "exit")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._server("--kill")
        self._server("--wait")
        shutil.rmtree(self.env["WINEPREFIX"], ignore_errors=True)

    def _server(self, option):
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(["wineserver", option], env=os.environ | self.env, timeout=PATIENCE_S, **quiet)

    def share(self, name, folder):
        """The folder's name as another PC's share."""
        (host := Path(self.env["WINEPREFIX"], "dosdevices/unc/sounder")).mkdir(parents=True, exist_ok=True)
        (host / name).symlink_to(folder)
        return rf"\\sounder\{name}"

    def command(self, *words):
        return ["wine", *map(on_windows, words)]

    def run(self, *words, status=0, stdin=b"", env=None):
        output = Output()
        with output.open("wb") as file:
            options = {"env": os.environ | self.env | (env or {}), "cwd": self.folder, "timeout": PATIENCE_S}
            ended = subprocess.run(self.command(*words), input=stdin, stdout=file, stderr=file, **options)
        said = output.read_text(errors="replace")
        assert ended.returncode == status, said
        return said

    def python(self, *words, **options):
        return self.run(PACKED / "python.exe", *words, **options)

    def cli(self, *words, **options):
        return self.python("-m", "trawlwing", *words, **options)

    def start(self, *words):
        return Process(self.command(PACKED / "python.exe", *words), Output(), self.env, self.folder)

    def daemon(self, data_dir, *words, program=("-m", "trawlwing")):
        command = self.command(PACKED / "python.exe", *program, *words, "--port", 0, "--data-dir", data_dir)
        return Daemon(command, Output(), data_dir, env=self.env, cwd=self.folder)


class Adapter:
    """The far end of a COM port."""

    def __init__(self, wine, name):
        self._path, self._ends, self._received = wine.folder / name, (), b""

    def __enter__(self):
        self.plug()
        return self

    def __exit__(self, *_):
        self.pull()

    def plug(self):
        self._ends = pty.openpty()
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        self._path.symlink_to(os.ttyname(self._ends[1]))

    def pull(self):
        self._path.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def send(self, data):
        """How much of it there was room for."""
        with suppress(BlockingIOError):
            return os.write(self._ends[0], data)
        return 0

    def received(self):
        with suppress(BlockingIOError):
            while True:
                self._received += os.read(self._ends[0], 65536)
        return self._received
