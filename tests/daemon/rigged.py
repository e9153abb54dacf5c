"""`trawlwing`, with faults that cannot be caused from outside. Each holds while a file of its name is in $SWITCHES."""

import os
import sys
import time
from pathlib import Path

from trawlwing.cli.main import main

RIGGED = (sys.executable, "-m", "tests.daemon.rigged")
GPS_ROLLOVER_S = 1024 * 7 * 86400


def _wrap(owner, name, switch, fault):
    real, file = getattr(owner, name), Path(os.environ["SWITCHES"]) / switch

    def wrapped(*arguments):
        return fault(real) if file.exists() else real(*arguments)

    setattr(owner, name, wrapped)


def _fail(*_):
    raise ZeroDivisionError("a planted defect")


def _spin(*_):
    print("hanging", flush=True)
    while True:
        time.sleep(1)


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from trawlwing.core import Core
    from trawlwing.daemon.hub import Hub
    from trawlwing.drivers.output import PlotterOutput
    from trawlwing.towlog.writer import LogWriter

    _wrap(Core, "tick", "core_raises", _fail)
    _wrap(Core, "tick", "core_hangs", _spin)
    _wrap(PlotterOutput, "sentences", "plotter_raises", _fail)
    _wrap(LogWriter, "record", "log_raises", _fail)
    _wrap(Hub, "publish", "display_raises", _fail)
    _wrap(time, "time", "clock_back", lambda real: real() - GPS_ROLLOVER_S)
    main()
