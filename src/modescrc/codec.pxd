from modescrc._backend.interface.calls cimport Batch
from modescrc.frames.arguments cimport Field
from modescrc.frames.reader cimport FrameReader

cdef FrameReader FRAMES, FRAMES_OR_DATA
cdef Field ADDRESS, CODE, REGISTER
cdef int AS_CODE, AS_PARITY, AS_SYNDROME, AS_UPLINK_ADDRESS, ROWS

cdef _decode(Batch batch, int reading, bds, out)
cdef _encode(Batch batch, address, bds, bint uplink, out)
