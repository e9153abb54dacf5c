"""What serial ports are called."""

import re
import sys

if sys.platform == "win32":
    EXAMPLE_PORT = "COM3"

    def com_port(name: str) -> str | None:
        if found := re.fullmatch(r"(?:[\\/]{2}\.[\\/])?COM ?0*([1-9][0-9]{0,3}):?", name, re.IGNORECASE):
            return f"COM{found[1]}"
        return name if re.fullmatch(r"\\\\\.\\\w+", name) else None  # as in \\.\CNCA0

    def serial_ports() -> dict[str, str]:
        from trawlwing.system.windows.com_ports import listed

        return listed()

else:
    EXAMPLE_PORT = "/dev/ttyUSB0"

    def com_port(name: str) -> str | None:
        """The one spelling of a port that is named and has no path, or None."""
        return None

    def serial_ports() -> dict[str, str]:
        """Each port of this PC, with a description where its name tells nothing."""
        from serial.tools.list_ports import comports

        return {port.device: "" for port in sorted(comports())}
