"""Fitting a rig to what its gear did at sea, and judging the fit on data that it never saw."""
