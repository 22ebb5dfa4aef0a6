/* Times: as receivers stamp them, and as logs write them. NaN is no time. */
#ifndef MODESCRC_TIMES_H
#define MODESCRC_TIMES_H

#include <math.h>

#include "characters.h"

#define BEAST_RATE 12e6
#define ADSBEE_RATE 48e6

/* Zero is no time; FF004D4C41xx marks multilaterated frames, and all ones a made-up one. */
INLINE bool is_time(uint64_t counter)
{
    return (counter != 0) & (counter != 0xFFFFFFFFFFFFu) & (counter >> 8 != 0xFF004D4C41u);
}

/* 18 bits of seconds since midnight, which may be a leap second, then 30 of nanoseconds. */
INLINE bool is_gps_stamp(uint64_t counter)
{
    return ((int64_t)(counter >> 30) <= 86400) & ((int64_t)(counter & 0x3FFFFFFF) < 1000000000);
}

INLINE double gps_seconds(uint64_t counter)
{
    double fraction = (double)(int32_t)(counter & 0x3FFFFFFF) / 1e9;
    return is_gps_stamp(counter) ? (double)(int32_t)(counter >> 30) + fraction : NAN;
}

/* In a date such as 01/02/2024. With EITHER_FIRST, only a date that leaves no doubt is read. */
enum date_order { EITHER_FIRST, DAY_FIRST, MONTH_FIRST, YEAR_FIRST };

/* All zeros suits most logs. */
typedef struct {
    double rate, origin; /* a number is origin + number / rate; with no rate, its size tells */
    double part_rate;    /* the same for a second part; with none, it is a time of day */
    double least;        /* a number that gives less is a blank, or was cut */
    double zone;         /* seconds east of UTC, for dates that do not say */
    enum date_order order;
    bool gps;      /* a number is a GPS stamp */
    uint8_t group; /* what parts a number's thousands, or 0; ' ' stands for any blank */
} time_format;

/* Seconds: since 1970 for a date and time, and since midnight for a time of day. */
double modescrc_parse_time(text value, const time_format *format);
double modescrc_parse_time_parts(text first, text second, const time_format *format);
bool modescrc_is_compact_date(text value);

#endif
