"""The command line, the standard streams and the desktop."""

import errno
import io
import os
import shlex
import stat
import sys

if sys.platform == "win32":

    def prepare_streams() -> None:
        for stream, errors in ((sys.stdout, "replace"), (sys.stderr, "backslashreplace")):
            if isinstance(stream, io.TextIOWrapper):  # a pipe or a file would get the local code page
                stream.reconfigure(encoding="utf-8", errors=errors)

    def arguments() -> list[str]:
        from glob import glob

        patterns = ((word, "*" in word and glob(word.replace("[", "[[]"))) for word in sys.argv[1:])  # noqa: PTH207
        return [name for word, names in patterns for name in sorted(names or [word])]

    def quoted(word: str) -> str:
        return f'"{word}"'

    def reader_has_gone(error: OSError) -> bool:
        unexplained = error.errno == errno.EINVAL and error.filename is None and error.winerror is None
        return isinstance(error, BrokenPipeError) or (unexplained and stat.S_ISFIFO(os.fstat(1).st_mode))

    def split_command(text: str) -> list[str]:
        return shlex.split(text.replace("\\", "\\\\"))

    def has_desktop() -> bool:
        return True

else:

    def prepare_streams() -> None:
        """A terminal that cannot show a ship's name is no reason to stop."""
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")

    def arguments() -> list[str]:
        """With patterns such as *.log expanded, which here the shell has done."""
        return sys.argv[1:]

    def quoted(word: str) -> str:
        """For a command that the user is to copy."""
        return shlex.quote(word)

    def reader_has_gone(error: OSError) -> bool:
        """As when the output is piped to `head`."""
        return isinstance(error, BrokenPipeError)

    def split_command(text: str) -> list[str]:
        return shlex.split(text)

    def has_desktop() -> bool:
        return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
