"""Coverage-guided fuzzing of the EK80 reader and the detector behind it. Needs `pip install atheris`.

python -m fuzz.ek80 -max_total_time=180 -timeout=10
"""

import random
import sys
import tempfile
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["trawlwing"]):
    from tests.echo.invariants import read_anything
    from tests.echo.records import configuration, parameter, samples, volts
    from trawlwing.drivers.echo.simrad.datagrams import Datagrams, datagram

MOUNTING = '<Transducer TransducerName="ES38" TransducerMounting="DropKeel" TransducerOffsetZ="5"/>'
BAND = '<FrequencyPar Frequency="34000" Gain="26" Impedance="75"/><FrequencyPar Frequency="46000" Gain="30"/>'
FM = {"PulseForm": 1, "FrequencyStart": 34_000, "FrequencyEnd": 46_000}


def mutate(data: bytes, max_size: int, seed: int) -> bytes:
    """Mostly one record's body or one XML value, framed anew: most changes to raw bytes only spoil a length."""
    chance, records = random.Random(seed), Datagrams().feed(data)
    if not records or chance.random() < 0.2:
        return atheris.Mutate(data, max_size)
    index = chance.randrange(len(records))
    pieces = records[index].body.split(b'"') if records[index].kind == b"XML0" else []
    if len(pieces) > 2 and chance.random() < 0.8:
        at = chance.randrange(1, len(pieces), 2)
        number = chance.choice([0, -1, 10 ** chance.uniform(-7, 8), 10 ** chance.uniform(-320, 308)])
        pieces[at] = str(number).encode() if chance.random() < 0.6 else atheris.Mutate(pieces[at], 40)
        body = b'"'.join(pieces)
    else:
        body = atheris.Mutate(records[index].body, len(records[index].body) + 16)
    records[index] = records[index]._replace(body=body)
    return b"".join(datagram(kind, t, body) for t, (kind, _, body) in enumerate(records))[:max_size]


def main() -> None:
    start, echo = configuration({"A": 38}, mountings=MOUNTING, band=BAND), np.full((12, 3), 0.01j)
    seeds = [
        start + parameter("A", Slope=0.3) + volts("A", 0, echo) + volts("A", 1, echo, "<f2"),
        start + parameter("A", Slope=0.1, **FM) + volts("A", 0, echo),
        configuration({"A": 38, "B": 38}, "GPT") + parameter("B", SampleInterval=4e-4) + samples("B", 0) * 3,
    ]
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds):
            Path(corpus, f"seed-{number}").write_bytes(seed)
        atheris.Setup([*sys.argv, "-max_len=8192", corpus], read_anything, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
