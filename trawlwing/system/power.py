"""Sleep: a clock that counts it, and a way to hold it off."""

import sys
import time

if sys.platform == "win32":
    from trawlwing.system.windows import kernel

    _UNTIL_CHANGED, _SYSTEM, _SCREEN = 0x8000_0000, 1, 2

    def monotonic_s() -> float:
        return time.perf_counter()

    def keep_awake(wanted: bool) -> bool:
        return bool(kernel.set_execution_state(_UNTIL_CHANGED | (_SYSTEM | _SCREEN if wanted else 0)))

else:
    _CLOCK = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)

    def monotonic_s() -> float:
        """Runs on while the PC sleeps, so that inputs are rightly old on waking."""
        return time.clock_gettime(_CLOCK)

    def keep_awake(wanted: bool) -> bool:
        """Whether the system took the request. Make each from the same thread. On Linux it is a setting of the PC."""
        return False
