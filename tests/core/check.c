#define _DEFAULT_SOURCE
#include "check.h"

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

static size_t page_size(void) { return 4096; }

static uint8_t *map_guarded(size_t room, size_t page)
{
    uint8_t *start = VirtualAlloc(NULL, room + 2 * page, MEM_RESERVE, PAGE_NOACCESS);
    CHECK(start && (!room || VirtualAlloc(start + page, room, MEM_COMMIT, PAGE_READWRITE)));
    return start + page;
}
#else
#include <sys/mman.h>
#include <unistd.h>

static size_t page_size(void) { return (size_t)sysconf(_SC_PAGESIZE); }

static uint8_t *map_guarded(size_t room, size_t page)
{
    uint8_t *start = mmap(NULL, room + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(start != MAP_FAILED);
    CHECK(!room || mprotect(start + page, room, PROT_READ | PROT_WRITE) == 0);
    return start + page;
}
#endif

enum guard guard;

/* Mapping pages takes longer than most checks, so each mapping is kept for the next buffer of its
 * size. Those in use come first. */
static struct holding { uint8_t *start; size_t room; } mapped[8192];
static void *allocated[2048];
static size_t mapped_count, used_count, allocated_count;

static uint8_t *between_guards(size_t size)
{
    const size_t page = page_size(), room = (size + page - 1) / page * page;
    size_t i = used_count;
    while (i < mapped_count && mapped[i].room != room)
        i++;
    if (i == mapped_count) {
        CHECK(mapped_count < sizeof mapped / sizeof *mapped);
        mapped[mapped_count++] = (struct holding){map_guarded(room, page), room};
    }
    struct holding found = mapped[i];
    mapped[i] = mapped[used_count];
    mapped[used_count++] = found;
    return found.start + (guard == GUARD_AFTER ? room - size : 0);
}

void *buffer(const void *content, size_t size)
{
    CHECK(allocated_count < sizeof allocated / sizeof *allocated);
    void *data = guard == ON_THE_HEAP ? allocated[allocated_count++] = malloc(size)
                                      : between_guards(size);
    CHECK(data);
    return content ? memcpy(data, content, size) : memset(data, 0xA5, size);
}

void release_buffers(void)
{
    while (allocated_count)
        free(allocated[--allocated_count]);
    used_count = 0;
}

frame_rows laid_out(const uint8_t *rows, size_t count, size_t width, enum layout layout)
{
    const ptrdiff_t w = (ptrdiff_t)width, row_strides[LAYOUTS] = {w, w + 4, -w, 1};
    const ptrdiff_t row_stride = row_strides[layout];
    const ptrdiff_t byte_stride = layout == BY_COLUMNS ? (ptrdiff_t)count : 1;
    const size_t last = count ? count - 1 : 0;
    uint8_t *first = buffer(NULL, count * width + (layout == WITH_GAPS ? 4 * last : 0));
    first += layout == BACKWARDS ? last * width : 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++)
        for (ptrdiff_t k = 0; k < w; k++)
            first[i * row_stride + k * byte_stride] = rows[i * w + k];
    return (frame_rows){first, count, width, row_stride, byte_stride, BY_FIRST_BIT};
}

size_t split_values(const uint8_t *data, size_t size, uint8_t **joined, uint32_t ends[])
{
    uint8_t *text = buffer(NULL, size);
    size_t count = 0, total = ends[0] = 0;
    for (size_t i = 0; i < size && count < MOST_VALUES; i++) {
        if (data[i] != ',')
            text[total++] = data[i];
        else
            ends[++count] = (uint32_t)total;
    }
    *joined = buffer(text, ends[count]);
    return count;
}

uint64_t bits_of(const uint8_t *frame, int first, int last)
{
    uint64_t value = 0;
    for (int bit = first - 1; bit < last; bit++)
        value = value << 1 | (frame[bit / 8] >> (7 - bit % 8) & 1);
    return value;
}

uint32_t long_division(const uint8_t *frame, size_t size)
{
    uint32_t remainder = 0;
    for (size_t bit = 0; bit < 8 * size; bit++) {
        remainder = remainder << 1 | (frame[bit / 8] >> (7 - bit % 8) & 1);
        remainder ^= (remainder >> 24) * 0x1FFF409;
    }
    return remainder;
}

void seal(uint8_t *frame, size_t size, uint32_t overlay)
{
    uint32_t change = long_division(frame, size) ^ overlay;
    for (size_t k = 0; k < 3; k++)
        frame[size - 1 - k] ^= (uint8_t)(change >> 8 * k);
}

uint8_t input[INPUT_BYTES];

uint32_t next_random(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33);
}

size_t random_bytes(uint8_t first, size_t size)
{
    for (size_t i = 0; i <= size; i++)
        input[i] = i ? (uint8_t)next_random() : first;
    return 1 + size;
}

size_t random_text(uint8_t first, size_t header, const char *form, size_t count)
{
    size_t size = random_bytes(first, header - 1);
    for (size_t i = 0; i < count; i++) {
        char hex[29] = {0};
        for (size_t k = 0; k < (hex[0] < '8' ? 14u : 28u); k++)
            hex[k] = "0123456789ABCDEFabcdef"[next_random() % 22];
        size += (size_t)sprintf((char *)input + size, form, hex);
    }
    if (count && next_random() % 2)
        input[header + next_random() % (size - header)] = (uint8_t)next_random();
    return size;
}
