"""Which readings to believe. Read `table`, then `source`, then `instruments`."""
