#include "characters.h"

/* Beyond ASCII all is blank, which sheds byte-order marks and no-break spaces in any encoding. */
#define IS_BLANK(c) ((c) <= ' ' || (c) >= 0x7F)
#define IS_WRAPPING(c) (IS_BLANK(c) || (c) == '"' || (c) == '\'' || (c) == '=')
#define IS_SEPARATOR(c) (IS_WRAPPING(c) || (c) == ',' || (c) == ';' || (c) == '|')
#define IS_MARKER(c) ((c) == '*' || (c) == '@' || (c) == '%' || (c) == '<')
#define IS_HEX(c) (((c) >= '0' && (c) <= '9') || (((c) | 0x20) >= 'a' && ((c) | 0x20) <= 'f'))
#define CLASS(c)                                                                     \
    (IS_BLANK(c) * BLANK | IS_WRAPPING(c) * WRAPPING | IS_SEPARATOR(c) * SEPARATOR | \
     IS_MARKER(c) * MARKER | (IS_HEX(c) ? 0 : NOT_HEX) | ((c) == ':') * COLON)

#define FOUR(c) CLASS(c), CLASS((c) + 1), CLASS((c) + 2), CLASS((c) + 3)
#define SIXTEEN(c) FOUR(c), FOUR((c) + 4), FOUR((c) + 8), FOUR((c) + 12)
#define SIXTY_FOUR(c) SIXTEEN(c), SIXTEEN((c) + 16), SIXTEEN((c) + 32), SIXTEEN((c) + 48)

const uint8_t modescrc_classes[256] = {SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128),
                                       SIXTY_FOUR(192)};
