"""Joins the CAN frames of a message that is longer than one.

Each frame starts with the message's sequence in three bits and its own number in five. Frame 0 then has the length.
"""

from trawlwing.drivers.nmea import Refusal, RefusedError
from trawlwing.drivers.nmea2000.gateways import FRAME_BYTES, Packet

_OPEN_MESSAGES = 2  # of one PGN from one device: two engines may overlap, and an older one has lost a frame


class FastPackets:
    def __init__(self) -> None:
        self._open: dict[tuple[int, int], dict[int, dict[int, bytes]]] = {}

    def join(self, packet: Packet) -> bytes | None:
        """The message, once it is whole. One that is given up raises RefusedError, at the start of a later one."""
        if len(packet.data) < 2:
            raise RefusedError(Refusal.CUT_SHORT)
        messages = self._open.setdefault((packet.address, packet.pgn), {})
        sequence, number = divmod(packet.data[0], 32)
        if number == 0:
            self._begin(messages, sequence, packet.data[1:])
            return None
        frames = messages.get(sequence)
        if frames is None:  # we came in halfway, or its first frame was lost
            return None
        if number in frames:
            del messages[sequence]
            raise RefusedError(Refusal.CUT_SHORT)
        frames[number] = packet.data[1:]
        length = frames[0][0]
        needed = range(length // (FRAME_BYTES - 1) + 1)
        if any(each not in frames for each in needed):
            return None
        del messages[sequence]
        data = b"".join(frames[each] for each in needed)[1 : length + 1]
        if len(data) < length or any(len(frames[each]) < FRAME_BYTES - 1 for each in needed[:-1]):
            raise RefusedError(Refusal.CUT_SHORT)
        return data

    @staticmethod
    def _begin(messages: dict[int, dict[int, bytes]], sequence: int, data: bytes) -> None:
        # Only a message just before this one can still be on its way.
        given_up = [old for old in messages if not 0 < (sequence - old) % 8 < _OPEN_MESSAGES]
        for old in given_up:
            del messages[old]
        messages[sequence] = {0: data}
        if given_up:
            raise RefusedError(Refusal.CUT_SHORT)
