/* The C core without Python. Prints the syndrome of each frame, one by one and as a batch.
 *
 *   modescrc c-source . && cc -O2 checksum.c modescrc.c
 */
#include <stdio.h>

#include "modescrc.h"

int main(void)
{
    static const uint8_t frames[3][14] = {
        {0x8D, 0x48, 0x40, 0xD6, 0x20, 0x2C, 0xC3, 0x71, 0xC3, 0x2C, 0xE0, 0x57, 0x60, 0x98},
        {0x5D, 0x48, 0x4F, 0xDE, 0xA2, 0x48, 0xF5},
        {0xA0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x96, 0xC2, 0x8E},
    };
    uint32_t syndromes[3];
    if (modescrc_syndromes(NULL, (const uint8_t *)frames, 3, 14, 0, syndromes) != MODESCRC_OK)
        return 1;
    for (int i = 0; i < 3; i++) {
        uint32_t alone = modescrc_checksum(frames[i], frames[i][0] & 0x80 ? 112 : 56);
        printf("%06X %06X\n", (unsigned)alone, (unsigned)syndromes[i]);
    }
    printf("kernel: %s\n", modescrc_kernel_name(modescrc_kernel_at(0)));
    return 0;
}
