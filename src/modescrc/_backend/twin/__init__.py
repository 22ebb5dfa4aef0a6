"""The pure-Python twin of the C core: the fallback, and the oracle of the tests.

It is written to be obviously right, and shares no table or algorithm with the C.
"""

from . import codec, packing, receiver, repair, scanning, tally

__all__ = ["scanning", "tally"]


class PythonKernel:
    name = "python"
    any_long = staticmethod(codec.any_long)
    bits_in = staticmethod(codec.bits_in)
    decode = staticmethod(codec.decode)
    encode = staticmethod(codec.encode)
    verify = staticmethod(codec.verify)
    write_hex = staticmethod(codec.write_hex)
    correct = staticmethod(repair.correct)
    pack_objects = staticmethod(packing.pack_objects)
    pack_fixed = staticmethod(packing.pack_fixed)
    pack_offsets = staticmethod(packing.pack_offsets)
    pack_views = staticmethod(packing.pack_views)
    outputs = staticmethod(receiver.outputs)
    listener = staticmethod(receiver.Listener)


KERNEL = PythonKernel()
