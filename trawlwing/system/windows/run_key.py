"""The user's own Run key. It needs no administrator, and its programs see the user's desktop and shares."""

import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

assert sys.platform == "win32"

import winreg

from trawlwing.errors import InputError
from trawlwing.system.startup import Startup
from trawlwing.system.windows import kernel

_RUN = r"Software\Microsoft\Windows\CurrentVersion\Run"
_SWITCHED_OFF = r"Software\Microsoft\Windows\CurrentVersion\Explorer\StartupApproved\Run"  # in Task Manager
_NAME = "Trawlwing"
_LONGEST_COMMAND = 260
_SWITCH = r"Local\trawlwing autostart"  # an event, which exists while any process holds it
_MAY_SET, _FOREVER = 2, 0xFFFF_FFFF


class RunKey(Startup):
    def add(self, arguments: list[str]) -> None:
        command = subprocess.list2cmdline([Path(sys.executable).with_name("pythonw.exe"), *arguments])
        if len(command) > _LONGEST_COMMAND:
            raise InputError(f"{sys.executable} is too long a path for Windows to start. Move Trawlwing nearer to C:\\")
        self.remove()
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _RUN) as key:
            winreg.SetValueEx(key, _NAME, 0, winreg.REG_SZ, command)
        nowhere = subprocess.DEVNULL
        subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, cwd=Path.home())

    def remove(self) -> None:
        for path in (_RUN, _SWITCHED_OFF):
            with (
                suppress(FileNotFoundError),
                winreg.OpenKey(winreg.HKEY_CURRENT_USER, path, access=winreg.KEY_SET_VALUE) as key,
            ):
                winreg.DeleteValue(key, _NAME)

    def is_added(self) -> bool:
        with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, _RUN) as key:
            return bool(winreg.QueryValueEx(key, _NAME))
        return False

    def on_switch(self, stop: Callable[[], object]) -> None:
        switch = kernel.create_event(None, True, False, _SWITCH)

        def wait() -> None:
            if kernel.wait_for(switch, _FOREVER) == 0:
                stop()

        threading.Thread(target=wait, name="switch", daemon=True).start()

    def is_running(self) -> bool:
        with kernel.closing_handle(kernel.open_event(_MAY_SET, False, _SWITCH)) as switch:
            return bool(switch)

    def switch_off(self) -> None:
        with kernel.closing_handle(kernel.open_event(_MAY_SET, False, _SWITCH)) as switch:
            if switch:
                kernel.set_event(switch)
