"""What each sensor on the gear measured. The state holds only what control uses, and a researcher wants it all."""

from collections.abc import Iterable, Mapping

from trawlwing.control.readings import Quantity
from trawlwing.drivers.decoder import Decoder
from trawlwing.drivers.dialect import Dialect
from trawlwing.drivers.lines import RawLine
from trawlwing.towlog.blocks import Row

_OF_THE_GEAR = ("sonde_", "net_", "door_", "sensor_", "headrope_", "footrope_", "wing_spread_", "catch_", "fish_")
_KEPT = frozenset({Quantity.BOTTOM_CONTACT, *(each for each in Quantity if each.startswith(_OF_THE_GEAR))})
MAX_COLUMNS = 200  # in one run, so that a link which invents sensors cannot swell every block


class GearColumns:
    """A column for each quantity of each sensor, such as `gear_door_roll_port_deg:MPMSD/T/PD/23`."""

    def __init__(self, links: Mapping[str, Dialect]) -> None:
        self._links = links
        self._decoders: dict[str, Decoder] = {}
        self._names: set[str] = set()

    def of(self, lines: Iterable[RawLine]) -> Row:
        """The last measurement of each in these lines. A value that a receiver only filled in is left out."""
        row: Row = {}
        for t, link, data in lines:
            if link not in self._decoders:
                self._decoders[link] = Decoder(self._links.get(link))
            for reading in self._decoders[link].decode(data, t):
                if reading.quantity in _KEPT and reading.measured and reading.value is not None:
                    name = f"gear_{reading.quantity}:{reading.source}"
                    if name in self._names or len(self._names) < MAX_COLUMNS:
                        self._names.add(name)
                        row[name] = round(reading.value, 6)
        return row
