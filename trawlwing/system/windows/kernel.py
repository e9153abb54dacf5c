"""The calls into kernel32 that Python does not wrap. Without their types, ctypes would cut a handle to 32 bits."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes.wintypes import BOOL, DWORD, HANDLE, LPCWSTR, LPVOID
from typing import Any

assert sys.platform == "win32"

ACCESS_DENIED, SHARING_VIOLATION, ALREADY_EXISTS = 5, 32, 183
INVALID_HANDLE = HANDLE(-1).value
_kernel = ctypes.WinDLL("kernel32", use_last_error=True)


def declared(function: Any, result: Any, *arguments: Any) -> Any:
    function.restype, function.argtypes = result, arguments
    return function


assign_to_job = declared(_kernel.AssignProcessToJobObject, BOOL, HANDLE, HANDLE)
close_handle = declared(_kernel.CloseHandle, BOOL, HANDLE)
create_event = declared(_kernel.CreateEventW, HANDLE, LPVOID, BOOL, BOOL, LPCWSTR)
create_file = declared(_kernel.CreateFileW, HANDLE, LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE)
create_job = declared(_kernel.CreateJobObjectW, HANDLE, LPVOID, LPCWSTR)
lock_file = declared(_kernel.LockFileEx, BOOL, HANDLE, DWORD, DWORD, DWORD, DWORD, LPVOID)
open_event = declared(_kernel.OpenEventW, HANDLE, DWORD, BOOL, LPCWSTR)
open_process = declared(_kernel.OpenProcess, HANDLE, DWORD, BOOL, DWORD)
set_console_handler = declared(_kernel.SetConsoleCtrlHandler, BOOL, LPVOID, BOOL)
set_event = declared(_kernel.SetEvent, BOOL, HANDLE)
set_execution_state = declared(_kernel.SetThreadExecutionState, DWORD, DWORD)
set_job_limits = declared(_kernel.SetInformationJobObject, BOOL, HANDLE, ctypes.c_int, LPVOID, DWORD)
wait_for = declared(_kernel.WaitForSingleObject, DWORD, HANDLE, DWORD)


@contextmanager
def closing_handle(handle: int | None) -> Iterator[int | None]:
    try:
        yield handle
    finally:
        if handle:
            close_handle(handle)
