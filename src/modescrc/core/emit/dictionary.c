#include "dictionary.h"

#include "../parity/polynomial.h"

numbering modescrc_number_addresses(const uint32_t *addresses, size_t count, uint32_t *slots,
                                    unsigned slot_bits, uint32_t *distinct, uint32_t *indices)
{
    const uint32_t last_slot = (uint32_t)((1ull << slot_bits) - 1);
    numbering found = {0, 0};
    for (size_t i = 0; i < count; i++) {
        indices[found.present] = addresses[i];
        found.present += addresses[i] <= MASK24;
    }
    /* A slot holds an index plus 1. */
    for (size_t i = 0; i < found.present; i++) {
        const uint32_t address = indices[i];
        uint32_t slot = (uint32_t)((uint64_t)(uint32_t)(address * 0x9E3779B1u) << slot_bits >> 32);
        while (slots[slot] && distinct[slots[slot] - 1] != address)
            slot = (slot + 1) & last_slot;
        if (!slots[slot]) {
            distinct[found.distinct++] = address;
            slots[slot] = (uint32_t)found.distinct;
        }
        indices[i] = slots[slot] - 1;
    }
    return found;
}
