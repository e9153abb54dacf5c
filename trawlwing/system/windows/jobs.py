"""Ties a child's life to ours."""

import ctypes
import struct
import sys
from functools import cache

assert sys.platform == "win32"

from trawlwing.system.windows import kernel

_EXTENDED_LIMITS, _KILL_ON_CLOSE = 9, 0x2000
_LIMITS = struct.pack("16xI124x" if ctypes.sizeof(ctypes.c_void_p) == 8 else "16xI92x", _KILL_ON_CLOSE)  # only flags
_TO_ASSIGN = 0x0101  # the rights to end a process and to set its quota


@cache
def _job() -> int:
    """Never closed by us. Windows closes it when we end, in whatever way, and that ends its members."""
    job: int = kernel.create_job(None, None)
    kernel.set_job_limits(job, _EXTENDED_LIMITS, _LIMITS, len(_LIMITS))
    return job


def end_with_us(pid: int) -> None:
    with kernel.closing_handle(kernel.open_process(_TO_ASSIGN, False, pid)) as process:
        kernel.assign_to_job(_job(), process)
