"""Whom an encrypted connection trusts, in the same way on every Python."""

import ssl
from pathlib import Path


def trusting(ca_file: Path | None) -> ssl.SSLContext:
    """With no file, the system's own authorities."""
    context = ssl.create_default_context(cafile=ca_file)
    # From Python 3.13 this flag refuses an authority with no key usage, as Mosquitto's manual makes it.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
