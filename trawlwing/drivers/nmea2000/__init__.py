"""NMEA 2000, heard through a gateway. Nothing here sends.

`actisense` turns a binary stream into lines, `gateways` takes a packet from a line, `fast_packets` joins the frames of
a long message, and `messages` turns a whole message into readings.
"""
