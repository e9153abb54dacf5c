"""The longer parts of the Windows side. Only `trawlwing.system` imports these, and only on Windows."""
