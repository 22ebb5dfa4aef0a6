# cython: cdivision=True, infer_types=True
"""The loop under every job: a batch in any form becomes chunks of rows, each given to a step."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject
from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_release_lock,
    PyThread_start_new_thread,
    PyThread_type_lock,
)
from cpython.sequence cimport PySequence_GetSlice
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from modescrc._backend.native cimport core
from modescrc._backend.native.arrow cimport ArrowColumn, arrow_column, modescrc_pack_arrow
from modescrc._backend.native.core cimport (
    BLOCK_ROWS,
    LONG_BYTES,
    SHORT_BYTES,
    pack_job,
    short_texts,
)

from time import perf_counter

from ..interface import as_bytes

cnp.import_array()


cdef extern from "emit/hex.h" nogil:
    void modescrc_hex_of_frame(const uint8_t *, size_t, uint8_t *)


cdef extern from "pythread.h" nogil:
    void PyThread_free_lock(PyThread_type_lock)


cdef extern from "Python.h":
    """
    #ifdef Py_GIL_DISABLED
    #define HAS_NO_GIL 1
    #else
    #define HAS_NO_GIL 0
    #endif
    """
    const bint HAS_NO_GIL
    bint PyUnicode_CheckExact(PyObject *)
    bint PyUnicode_Check(PyObject *)
    bint PyUnicode_IS_ASCII(PyObject *)
    bint PyUnicode_IS_COMPACT_ASCII(PyObject *)
    void *PyUnicode_DATA(PyObject *)
    Py_ssize_t PyUnicode_GET_LENGTH(PyObject *)
    object PyUnicode_New(Py_ssize_t, Py_UCS4)
    bint PyBytes_Check(PyObject *)
    char *PyBytes_AS_STRING(PyObject *)
    Py_ssize_t PyBytes_GET_SIZE(PyObject *)
    PyObject **PySequence_Fast_ITEMS(object)
    Py_ssize_t PySequence_Fast_GET_SIZE(object)


# numpy's headers hide these from a build that also runs on numpy 1, where no array has that type.
cdef extern from *:
    """
    typedef struct { size_t size; const char *data; } numpy_string;
    #define NUMPY_STRING_TYPE 2056
    #define load_string (*(int (*)(void *, const void *, numpy_string *))PyArray_API[313])
    #define lock_strings (*(void *(*)(const void *))PyArray_API[316])
    #define unlock_strings (*(void (*)(void *))PyArray_API[318])
    """
    const int NUMPY_STRING_TYPE

    ctypedef struct numpy_string:
        size_t size
        const char *data

    int load_string(void *allocator, const void *packed, numpy_string *)
    void *lock_strings(const void *dtype)
    void unlock_strings(void *allocator)


cdef enum:
    COPY_BYTES = 48  # for a StringDType value, and the lead that a kernel may read before it
    COPY_LEAD = 16
    CHUNK_ROWS = 1024  # their packed form stays in the L1 cache
    ROWS_WITH_GIL = 64  # letting go of the GIL would cost more than it frees
    ROWS_A_TURN = 1 << 14  # over a list, other threads and Ctrl-C get a turn this often
    PIECE_ROWS = 1 << 14  # threads take this many at a time
    FEWEST_SHARED_ROWS = 8 * PIECE_ROWS
    MICROSECONDS_A_THREAD = 300  # of work, to repay starting it and waiting for it


cdef struct Run:
    Step *step
    void *job
    const modescrc_kernel *kernel
    int bits
    bint data_alone, marks
    uint8_t *malformed  # NULL, or the batch's flags
    size_t failures, first_failure


cdef struct Source:
    int form
    frame_rows rows
    string_array strings
    const arrow_column *arrow


cdef inline bint describe(PyObject *item, span *value) noexcept:
    """False unless it is a str or bytes, whose characters follow the object's header."""
    if PyUnicode_Check(item):
        value.holds = core.HOLDS_TEXT
        if PyUnicode_IS_ASCII(item):
            value.data = <uint8_t *>PyUnicode_DATA(item)
            value.size = PyUnicode_GET_LENGTH(item)
            value.has_lead = PyUnicode_IS_COMPACT_ASCII(item)
        else:
            value[0] = span(<uint8_t *>b"?", 1, core.HOLDS_TEXT, False)
        return True
    if PyBytes_Check(item):
        value[0] = span(
            <uint8_t *>PyBytes_AS_STRING(item), PyBytes_GET_SIZE(item), core.HOLDS_BYTES, True)
        return True
    return False


cdef object as_plain(item):
    """A str or bytes with the item's content, or None."""
    cdef cnp.ndarray array
    if item is None or isinstance(item, (str, bytes)):
        return item
    if type(item) is bytearray:
        return PyBytes_FromStringAndSize(item, len(item))
    if cnp.PyArray_CheckExact(item):
        array = <cnp.ndarray>item
        if (cnp.PyArray_TYPE(array) in (cnp.NPY_UINT8, cnp.NPY_BOOL)
                and cnp.PyArray_NDIM(array) == 1 and cnp.PyArray_IS_C_CONTIGUOUS(array)):
            return PyBytes_FromStringAndSize(<char *>data_of(array), cnp.PyArray_DIM(array, 0))
    return None if isinstance(item, (int, float)) else as_bytes(item)


cdef inline bint describe_all(PyObject **items, size_t count, span *values) noexcept:
    """False if any is none of str, bytes and None. Those are described as None is."""
    cdef bint are_plain = True
    for i in range(count):
        if not describe(items[i], &values[i]):
            values[i] = span(NULL, 0, core.HOLDS_TEXT, False)
            are_plain &= items[i] == <PyObject *>None
    return are_plain


cdef describe_numpy_strings(source, size_t start, size_t count, span *values):
    """The copies that `values` point to; or None, unless these are short StringDType values."""
    if not cnp.PyArray_Check(source) or cnp.PyArray_TYPE(source) != NUMPY_STRING_TYPE:
        return None
    cdef cnp.ndarray array = <cnp.ndarray>source
    copies = PyBytes_FromStringAndSize(NULL, count * COPY_BYTES)
    cdef uint8_t *copy = <uint8_t *>PyBytes_AS_STRING(<PyObject *>copies)
    memset(copy, 0, count * COPY_BYTES)
    cdef numpy_string text
    cdef Py_ssize_t row
    cdef void *allocator = lock_strings(<void *>cnp.PyArray_DESCR(array))
    for row in range(<Py_ssize_t>start, <Py_ssize_t>(start + count)):
        if (load_string(allocator, cnp.PyArray_GETPTR1(array, row), &text)
                or text.size > COPY_BYTES - COPY_LEAD):
            copy = NULL
            break
        if text.size:
            memcpy(copy + COPY_LEAD, text.data, text.size)
        values[row - start] = span(copy + COPY_LEAD, text.size, core.HOLDS_TEXT, True)
        copy += COPY_BYTES
    unlock_strings(allocator)
    return copies if copy else None


cdef inline bint list_short_texts(PyObject **items, size_t count, short_texts *found) noexcept:
    """False unless each is None or a short ASCII str. These need less said of them than a span."""
    cdef size_t size, all_sizes = 0
    cdef PyObject *item
    for i in range(count):
        item = items[i]
        if PyUnicode_CheckExact(item) and PyUnicode_IS_COMPACT_ASCII(item):
            size = PyUnicode_GET_LENGTH(item)
            found.texts[i], found.sizes[i] = <uint8_t *>PyUnicode_DATA(item), <uint8_t>size
            all_sizes |= size
        elif item == <PyObject *>None:
            found.texts[i], found.sizes[i] = NULL, 0
        else:
            return False
    return all_sizes < 256


cdef object items_from(source, size_t *start, size_t count):
    """A list or tuple that has these items from `start[0]`, until Python code next runs."""
    cdef size_t first = start[0]
    if not isinstance(source, (list, tuple)):
        source, start[0] = source[first:first + count].tolist(), 0
    elif HAS_NO_GIL:  # another thread could change the list, and so free what is being read
        source, start[0] = PySequence_GetSlice(source, first, first + count), 0
    if <size_t>PySequence_Fast_GET_SIZE(source) < start[0] + count:
        raise RuntimeError("the list changed size while it was being read")
    return source


cdef object describe_objects(Batch batch, size_t start, size_t count, span *values):
    """Fills `values`, which last until Python code next runs, or the result is dropped."""
    if (copies := describe_numpy_strings(batch.source, start, count, values)) is not None:
        return copies
    items = items_from(batch.source, &start, count)
    describe_all(PySequence_Fast_ITEMS(items) + start, count, values)
    return items


cdef Py_ssize_t pack_objects(const pack_job *job, Batch batch, size_t start) except -1:
    """Gives the number of malformed rows."""
    cdef span values[BLOCK_ROWS]
    cdef short_texts texts
    if (_owner := describe_numpy_strings(batch.source, start, job.count, values)) is None:
        items = items_from(batch.source, &start, job.count)
        if list_short_texts(PySequence_Fast_ITEMS(items) + start, job.count, &texts):
            return core.modescrc_pack_short_texts(job, &texts)
        if not describe_all(PySequence_Fast_ITEMS(items) + start, job.count, values):
            _owner = describe_buffers(items, start, job.count, values)
    return core.modescrc_pack_spans(job, values)


cdef list describe_buffers(items, size_t start, size_t count, span *values):
    cdef list copies = [as_plain(items[start + i]) for i in range(count)]
    describe_all(PySequence_Fast_ITEMS(copies), count, values)
    return copies


cdef string_array strings_of(cnp.ndarray array) noexcept:
    cdef bint is_unicode = cnp.PyArray_TYPE(array) == cnp.NPY_UNICODE
    return string_array(
        <uint8_t *>data_of(array), cnp.PyArray_ITEMSIZE(array) // (4 if is_unicode else 1),
        cnp.PyArray_STRIDE(array, 0), core.HOLDS_TEXT if is_unicode else core.HOLDS_PADDED)


cdef inline bint give_to_step(Run *work, Chunk *chunk, size_t failures) noexcept nogil:
    """False if a malformed row ends the run."""
    if not failures:
        chunk.malformed = NULL
    elif not work.marks:
        work.failures, work.first_failure = 1, chunk.start
        while not chunk.malformed[work.first_failure - chunk.start]:
            work.first_failure += 1
        return False
    else:
        work.failures += failures
        if work.malformed:
            memcpy(work.malformed + chunk.start, chunk.malformed, chunk.rows.count)
    work.step(work.job, chunk)
    return True


cdef inline void start_chunk(
        const Run *work, const pack_job *job, size_t start, Chunk *chunk) noexcept nogil:
    chunk.kernel, chunk.start, chunk.malformed = work.kernel, start, job.malformed
    chunk.rows = frame_rows(job.rows, job.count, LONG_BYTES, LONG_BYTES, 1, work.bits)


cdef inline int run_one(Run *work, Batch batch) except -1:
    cdef span value
    cdef uint8_t packed[LONG_BYTES]
    cdef uint8_t malformed = 0
    cdef pack_job job = pack_job(work.kernel, work.bits, work.data_alone, 1, &packed[0], &malformed)
    cdef Chunk chunk
    if not describe(<PyObject *>batch.source, &value):
        _owner = describe_buffers((batch.source,), 0, 1, &value)
    start_chunk(work, &job, 0, &chunk)
    give_to_step(work, &chunk, core.modescrc_pack_spans(&job, &value))
    return 0


cdef int run_objects(Run *work, Batch batch) except -1:
    cdef uint8_t packed[BLOCK_ROWS * LONG_BYTES]
    cdef uint8_t malformed[BLOCK_ROWS]
    cdef pack_job job = pack_job(
        work.kernel, work.bits, work.data_alone, 0, &packed[0], &malformed[0])
    cdef Chunk chunk
    cdef size_t start = 0, count = batch.count
    while start < count:
        job.count = min(<size_t>BLOCK_ROWS, count - start)
        start_chunk(work, &job, start, &chunk)
        if not give_to_step(work, &chunk, pack_objects(&job, batch, start)):
            break
        start += job.count
        if start % ROWS_A_TURN == 0:
            with nogil:
                pass
            PyErr_CheckSignals()
    return 0


cdef size_t read_chunk(const Source *source, pack_job job, Chunk *chunk) noexcept nogil:
    """Gives the number of malformed rows."""
    cdef frame_rows rows = source.rows
    cdef string_array strings = source.strings
    if source.form == ARROW:
        return modescrc_pack_arrow(job, source.arrow, chunk.start)
    if source.form == STRINGS:
        strings.data += <Py_ssize_t>chunk.start * strings.stride
        if strings.holds == core.HOLDS_TEXT:
            return core.modescrc_pack_unicode(job, strings)
        return core.modescrc_pack_strings(job, strings)
    rows.data += <Py_ssize_t>chunk.start * rows.row_stride
    rows.count = job.count
    if source.form == BITS:
        return core.modescrc_pack_bits(job, rows)
    chunk.rows = rows
    return core.modescrc_find_cut_off(rows, job.malformed)


cdef void run_memory(Run *work, const Source *source, size_t start, size_t stop) noexcept nogil:
    cdef uint8_t packed[CHUNK_ROWS * LONG_BYTES]
    cdef uint8_t malformed[CHUNK_ROWS]
    cdef pack_job job = pack_job(
        work.kernel, work.bits, work.data_alone, 0, &packed[0], &malformed[0])
    cdef Chunk chunk
    # Wide rows are read where they lie and cannot be malformed, so they need neither buffer.
    cdef bint is_whole = source.form == ROWS and source.rows.width > SHORT_BYTES
    while start < stop:
        job.count = stop - start if is_whole else min(<size_t>CHUNK_ROWS, stop - start)
        start_chunk(work, &job, start, &chunk)
        if not give_to_step(work, &chunk, read_chunk(source, job, &chunk)):
            break
        start += job.count


cdef Source source_of(Batch batch) noexcept:
    cdef Source source
    cdef cnp.ndarray array
    memset(&source, 0, sizeof(source))
    source.form = batch.form
    if batch.form == ARROW:
        source.arrow = &(<ArrowColumn>batch.source).column
    elif batch.form == STRINGS:
        source.strings = strings_of(<cnp.ndarray>batch.source)
    else:
        array = <cnp.ndarray>batch.source
        source.rows = frame_rows(
            <uint8_t *>data_of(array), batch.count, cnp.PyArray_DIM(array, 1),
            cnp.PyArray_STRIDE(array, 0), cnp.PyArray_STRIDE(array, 1), batch.bits)
    return source


# Rows that threads share. Each takes the next piece when it is free. The caller waits only for
# those that took one, so on a busy machine a thread that starts late costs nothing. This may then
# outlive the call, and is freed by whoever leaves last.
cdef struct Sharing:
    const Source *source
    Run fresh  # what each thread starts from
    Run *work  # and where it adds its failures
    size_t next_row, stop, working, holders
    PyThread_type_lock turn  # guards all the above
    PyThread_type_lock finished  # held until nobody is working


cdef void take_pieces(Sharing *sharing) noexcept nogil:
    """For one that is counted as working. It has the turn, before and after."""
    cdef Run own = sharing.fresh
    cdef Run *work = sharing.work
    cdef size_t start, stop
    while sharing.next_row < sharing.stop:
        start = sharing.next_row
        stop = sharing.next_row = start + min(<size_t>PIECE_ROWS, sharing.stop - start)
        PyThread_release_lock(sharing.turn)
        run_memory(&own, sharing.source, start, stop)
        PyThread_acquire_lock(sharing.turn, WAIT_LOCK)
        if own.failures and not own.marks:
            sharing.next_row = sharing.stop
    if own.failures and (not work.failures or own.first_failure < work.first_failure):
        work.first_failure = own.first_failure
    work.failures += own.failures
    sharing.working -= 1
    if not sharing.working:
        PyThread_release_lock(sharing.finished)


cdef void leave(Sharing *sharing) noexcept nogil:
    """Gives up the turn for good."""
    sharing.holders -= 1
    cdef bint is_last = not sharing.holders
    PyThread_release_lock(sharing.turn)
    if is_last:
        free_sharing(sharing)


cdef void free_sharing(Sharing *sharing) noexcept nogil:
    if sharing.turn:
        PyThread_free_lock(sharing.turn)
    if sharing.finished:
        PyThread_free_lock(sharing.finished)
    free(sharing)


cdef void help_with(void *shared) noexcept nogil:
    cdef Sharing *sharing = <Sharing *>shared
    PyThread_acquire_lock(sharing.turn, WAIT_LOCK)
    if sharing.next_row < sharing.stop:
        sharing.working += 1
        take_pieces(sharing)
    leave(sharing)


cdef int share_rows(
        Run *work, const Source *source, size_t start, size_t stop, size_t threads) except -1:
    cdef Sharing *sharing = <Sharing *>malloc(sizeof(Sharing))
    if not sharing:
        raise MemoryError
    sharing[0] = Sharing(
        source, work[0], work, start, stop, 1, 1, PyThread_allocate_lock(),
        PyThread_allocate_lock())
    sharing.fresh.failures = 0
    if not (sharing.turn and sharing.finished):
        free_sharing(sharing)
        raise MemoryError
    PyThread_acquire_lock(sharing.finished, WAIT_LOCK)
    PyThread_acquire_lock(sharing.turn, WAIT_LOCK)
    for _ in range(threads - 1):  # if the system refuses one, the others do its share
        sharing.holders += <long>PyThread_start_new_thread(help_with, sharing) != -1
    with nogil:  # Ctrl-C cannot cut this short, which would leave threads at work on a dead stack
        take_pieces(sharing)
        PyThread_release_lock(sharing.turn)
        PyThread_acquire_lock(sharing.finished, WAIT_LOCK)
        PyThread_release_lock(sharing.finished)
        PyThread_acquire_lock(sharing.turn, WAIT_LOCK)
        leave(sharing)
    return 0


cdef int run_on_threads(Run *work, const Source *source, size_t count, size_t most) except -1:
    """A row's time varies a hundredfold with the job, the form and the kernel. So two pieces are
    timed, and the rest gets only as many threads as it can keep busy."""
    cdef double began, seconds = 1
    cdef size_t start = 0
    for _ in range(2):
        began = perf_counter()
        with nogil:
            run_memory(work, source, start, start + PIECE_ROWS)
        seconds = min(seconds, <double>perf_counter() - began)
        start += PIECE_ROWS
        if work.failures and not work.marks:
            return 0
    cdef size_t pieces = (count - start) // PIECE_ROWS
    cdef size_t threads = <size_t>min(pieces * seconds * 1e6 / <int>MICROSECONDS_A_THREAD, pieces)
    if threads > 1:
        return share_rows(work, source, start, count, min(threads, most))
    with nogil:
        run_memory(work, source, start, count)
    return 0


cdef int run_many(Run *work, Batch batch) except -1:
    if batch.form == OBJECTS:
        return run_objects(work, batch)
    cdef Source source = source_of(batch)
    cdef size_t count = batch.count
    if count <= ROWS_WITH_GIL:
        run_memory(work, &source, 0, count)
    elif batch.threads == 1 or count < FEWEST_SHARED_ROWS:
        with nogil:
            run_memory(work, &source, 0, count)
    else:
        run_on_threads(work, &source, count, batch.threads)
    return 0


cdef int run(Batch batch, Step *step, void *job) except -1:
    """Calls `step` on every row: in order, unless the batch allows threads."""
    cdef Run work = Run(
        step, job, <const modescrc_kernel *>batch.kernel.address, batch.bits, batch.data_alone,
        batch.marks, NULL, 0, 0)
    if batch.malformed is not None:
        work.malformed = <uint8_t *>data_of(<cnp.ndarray>batch.malformed)
    if batch.form == ONE:
        run_one(&work, batch)
    else:
        run_many(&work, batch)
    batch.failures = work.failures
    if work.failures and not work.marks:
        raise batch.explain(batch, work.first_failure)
    return 0


cdef object hex_of(Batch batch, const uint8_t *row):
    cdef size_t size = LONG_BYTES if core.is_long_frame(row, batch.bits) else SHORT_BYTES
    text = PyUnicode_New(2 * size, 127)
    modescrc_hex_of_frame(row, size, <uint8_t *>PyUnicode_DATA(<PyObject *>text))
    return text


cdef object frame_of(Batch batch, const uint8_t *row):
    """A batch of ONE's frame: in hex if it came as a str, and otherwise as bytes."""
    if isinstance(batch.source, str):
        return hex_of(batch, row)
    cdef size_t size = LONG_BYTES if core.is_long_frame(row, batch.bits) else SHORT_BYTES
    return PyBytes_FromStringAndSize(<const char *>row, size)
