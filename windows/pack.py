"""Packs Trawlwing, Python and the locked libraries into one folder that runs on Windows with nothing installed.

It runs on Windows or Linux, with any Python 3.11 or later that has pip, and needs the internet.
"""

import argparse
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK = ROOT / "requirements" / "windows.txt"
_WANTED = 'Python 3.11\'s "Windows embeddable package (64-bit)", as in python-3.11.9-embed-amd64.zip'
_AMD64 = b"PE\0\0\x64\x86"  # a program's signature, then its processor


def pack(python_zip: Path, folder: Path) -> None:
    """The command is written last, so that a folder which was left half made does not pass for a whole one."""
    if folder.exists():
        sys.exit(f"{folder} already exists. Name a new folder, or remove it first.")
    _unpack_python(python_zip, folder)
    libraries = folder / "libraries"
    for_windows = ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:"]
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    if subprocess.call([*install, *for_windows, "--no-deps", "--require-hashes", "-r", LOCK, "--target", libraries]):
        shutil.rmtree(folder)
        sys.exit("pip could not fetch the libraries, so nothing was packed.")
    shutil.rmtree(libraries / "bin", ignore_errors=True)  # they name the Python of this PC
    copy_product(folder)
    (folder / "python311._pth").write_bytes(b"python311.zip\r\n.\r\nlibraries\r\n")
    (folder / "trawlwing.cmd").write_bytes(b'@"%~dp0python.exe" -m trawlwing %*\r\n')


def copy_product(folder: Path) -> None:
    for source, target in ((ROOT / "trawlwing", folder / "libraries/trawlwing"), (ROOT / "docs", folder / "docs")):
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "README.md", folder)
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE-trawlwing.txt")


def _unpack_python(python_zip: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(python_zip) as archive:
            if "python311._pth" not in archive.namelist() or _AMD64 not in archive.read("python.exe")[:1024]:
                sys.exit(f"{python_zip} is not {_WANTED}.")
            archive.extractall(folder)
    except (OSError, zipfile.BadZipFile) as error:
        sys.exit(f"Cannot unpack {python_zip} into {folder}: {error}. It should be {_WANTED}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python_zip", type=Path, help=_WANTED)
    parser.add_argument("folder", type=Path, help=r"the folder to make, such as C:\Trawlwing, or one on a stick")
    arguments = parser.parse_args()
    pack(arguments.python_zip, arguments.folder)
    print(f"Packed. To try it: {arguments.folder / 'trawlwing'} demo")
