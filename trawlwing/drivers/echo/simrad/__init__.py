"""The .raw files of Simrad sounders: the EK60 and ES60 or ES70, and the EK80 and ES80."""
