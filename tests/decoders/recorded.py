"""One recording as timed lines, with none of the dating that replay and import do. A benchmark uses it too."""

from trawlwing.drivers.lines import RawLine
from trawlwing.drivers.log_file import read_log
from trawlwing.drivers.recordings import timed_lines


def read_recording(path):
    """t starts at 0 and never falls. The link is named after the file."""
    return (RawLine(t, path.stem, line.data) for t, line in timed_lines(read_log(path)))
