# layouts.py is compiled as it stands: one frame in a bytearray or an array comes through it.
