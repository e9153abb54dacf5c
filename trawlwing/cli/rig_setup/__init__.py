"""The parts of `trawlwing rig`: its questions, the interview that asks them, and the file that it writes."""
