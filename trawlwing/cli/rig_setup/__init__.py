"""The parts of `trawlwing rig`: its questions, the file that it writes and the warp table."""
