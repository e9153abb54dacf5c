"""Coverage-guided fuzzing of framing, decoders, source selection and the reader of foreign logs. Needs atheris.

python -m fuzz.lines stream|gateway|log CORPUS_FOLDER -max_total_time=120
"""

import logging
import os
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["trawlwing.drivers"]):
    from tests.decoders.bus import MESSAGES, TEXT_FORMS, actisense
    from tests.decoders.invariants import check_gateway, check_log, check_stream
    from tests.decoders.samples import SAMPLES, wire

PREFIXES = (b"", b"2026-03-14T02:15:00.5Z ", b"[03/14/2026 2:15:00 PM] ", b"1773454500123;N;", b"\\c:1773454500*00\\")
LIMITS = ("-max_len=2500", "-len_control=20", "-timeout=5", "-rss_limit_mb=500")
IN_MEMORY = Path(f"/proc/self/fd/{os.memfd_create('log')}")


def check_as_file(data: bytes) -> None:
    IN_MEMORY.write_bytes(data)
    check_log(IN_MEMORY)


def main() -> None:
    checks = {"stream": check_stream, "gateway": check_gateway, "log": check_as_file}
    if len(sys.argv) < 3 or sys.argv[1] not in checks:
        sys.exit(__doc__)
    target, corpus = sys.argv[1], Path(sys.argv[2])
    corpus.mkdir(parents=True, exist_ok=True)
    on_a_bus = [b"\r\n".join(form(pgn, data)) for form in TEXT_FORMS for pgn, data, _ in MESSAGES]
    binary = [actisense(pgn, data) for pgn, data, _ in MESSAGES]
    for number, line in enumerate(binary if target == "gateway" else [*map(wire, SAMPLES), *on_a_bus, *binary]):
        logged = b"".join(prefix + line + b"\r\n" for prefix in PREFIXES[: 1 + number % len(PREFIXES)])
        (corpus / f"sample-{number}").write_bytes(logged if target == "log" else line)
    logging.disable()
    atheris.Setup([sys.argv[0], *LIMITS, *sys.argv[2:]], checks[target])
    atheris.Fuzz()


if __name__ == "__main__":
    main()
