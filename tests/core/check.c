#define _DEFAULT_SOURCE
#include "check.h"

#include <sys/mman.h>
#include <unistd.h>

enum guard guard;

static struct { uint8_t *start; size_t size; } held[2048];
static size_t held_count;

void *buffer(const void *content, size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE), room = (size + page - 1) / page * page;
    uint8_t *start, *data;
    if (guard == ON_THE_HEAP) {
        start = data = malloc(size);
    } else {
        start = mmap(NULL, room + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        CHECK(start != MAP_FAILED);
        CHECK(!room || mprotect(start + page, room, PROT_READ | PROT_WRITE) == 0);
        data = start + page + (guard == GUARD_AFTER ? room - size : 0);
    }
    CHECK(data && held_count < sizeof held / sizeof *held);
    held[held_count].start = start;
    held[held_count++].size = room + 2 * page;
    return content ? memcpy(data, content, size) : memset(data, 0xA5, size);
}

void release_buffers(void)
{
    while (held_count) {
        held_count--;
        if (guard == ON_THE_HEAP)
            free(held[held_count].start);
        else
            munmap(held[held_count].start, held[held_count].size);
    }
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
