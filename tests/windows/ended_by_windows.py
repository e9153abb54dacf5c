"""Runs under Wine: `EVENT FILE COMMAND...` runs a trawlwing command, and ends it as Windows does once FILE exists.

Windows tells the process of the event, and kills it as soon as it has answered.
"""

import ctypes
import os
import sys
import threading
import time
from ctypes.wintypes import DWORD, HWND
from pathlib import Path

from trawlwing.cli.main import main

KILLED = 99
CLOSE_EVENT, WM_QUERYENDSESSION, WM_ENDSESSION = 2, 0x11, 0x16


def close_console():
    ctypes.WinDLL("kernelbase").CtrlRoutine(CLOSE_EVENT)


def shut_down():
    user = ctypes.WinDLL("user32")
    user.FindWindowExW.restype = HWND
    window, owner = None, DWORD()
    while window := user.FindWindowExW(None, HWND(window), None, None):
        user.GetWindowThreadProcessId(HWND(window), ctypes.byref(owner))
        if owner.value == os.getpid() and user.SendMessageW(HWND(window), WM_QUERYENDSESSION, 0, 0):
            user.SendMessageW(HWND(window), WM_ENDSESSION, 1, 0)


def end(event, cue):
    while not cue.exists():
        time.sleep(0.1)
    {"close": close_console, "shutdown": shut_down}[event]()
    os._exit(KILLED)


threading.Thread(target=end, args=(sys.argv.pop(1), Path(sys.argv.pop(1))), daemon=True).start()
main()
