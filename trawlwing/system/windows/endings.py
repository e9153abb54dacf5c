"""The ways in which Windows asks a program to end: Ctrl-C, a closed console, signing out and shutdown."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from ctypes.wintypes import ATOM, BOOL, DWORD, HANDLE, HWND, INT, LPARAM, LPCWSTR, LPVOID, MSG, UINT, WPARAM
from functools import cache

assert sys.platform == "win32"

from trawlwing.system.windows import kernel

_KEYS = (0, 1)  # Ctrl-C and Ctrl-Break
_WM_CLOSE, _WM_ENDSESSION = 0x10, 0x16
_LINGER_S = 20.0  # Windows ends the process once we answer, so we do not answer: the main thread's exit ends the wait
_NAME = "Trawlwing"

_user = ctypes.WinDLL("user32")
_default_procedure = kernel.declared(_user.DefWindowProcW, LPARAM, HWND, UINT, WPARAM, LPARAM)
_register_class = kernel.declared(_user.RegisterClassW, ATOM, LPVOID)
_create_window = kernel.declared(_user.CreateWindowExW, HWND, DWORD, LPCWSTR, LPCWSTR, DWORD, *[INT] * 4, *[HANDLE] * 4)
_Procedure = ctypes.WINFUNCTYPE(LPARAM, HWND, UINT, WPARAM, LPARAM)
_listeners: list[Callable[[], bool]] = []


class _WindowClass(ctypes.Structure):
    _fields_ = (
        ("style", UINT),
        ("procedure", _Procedure),
        ("extra_bytes", INT * 2),
        ("handles", HANDLE * 5),
        ("name", LPCWSTR),
    )


def listen(stop: Callable[[], bool]) -> None:
    """`stop` takes the place of any before it. It runs on another thread, and gives False if it no longer cares."""
    _listeners.append(stop)
    _start()


@cache
def _start() -> None:
    kernel.set_console_handler(_on_console_event, True)
    threading.Thread(target=_keep_window, name="shutdown", daemon=True).start()


@ctypes.WINFUNCTYPE(BOOL, DWORD)  # type: ignore[untyped-decorator]
def _on_console_event(event: int) -> bool:
    handled = _listeners[-1]()
    if handled and event not in _KEYS:
        time.sleep(_LINGER_S)
    return handled


def _on_message(window: int, message: int, wparam: int, lparam: int) -> int:
    if message == _WM_CLOSE:  # from taskkill
        _listeners[-1]()
    elif message == _WM_ENDSESSION and wparam and _listeners[-1]():
        time.sleep(_LINGER_S)
    else:
        return int(_default_procedure(window, message, wparam, lparam))
    return 0


def _keep_window() -> None:
    """A process that has loaded user32, as Python has, hears of a shutdown only through a window. Ours is not shown."""
    kind, message = _WindowClass(procedure=_Procedure(_on_message), name=_NAME), MSG()
    _register_class(ctypes.byref(kind))
    if _create_window(0, _NAME, _NAME, 0, 0, 0, 0, 0, None, None, None, None):
        while _user.GetMessageW(ctypes.byref(message), None, 0, 0) > 0:
            _user.DispatchMessageW(ctypes.byref(message))
