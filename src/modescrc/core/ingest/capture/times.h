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
enum date_order { EITHER_FIRST, DAY_FIRST, MONTH_FIRST };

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

/* The slow reader, for dates with names in them and for any order of fields. */
double modescrc_parse_spelled_time(text value, enum date_order order);

/* What the two readers share. */

INLINE bool at_digit(const text *t)
{
    return t->start < t->end && is_digit(*t->start);
}

INLINE bool skip(text *t, const char *choices)
{
    for (; t->start < t->end && *choices; choices++)
        if (*t->start == (uint8_t)*choices) {
            t->start++;
            return true;
        }
    return false;
}

/* "07:00:01 -12" is far likelier to end in a signal level than in a zone. */
INLINE bool ends_in_level(text t)
{
    return size_of(t) >= 4 && t.end[-4] == ' ' && t.end[-3] == '-';
}

/* Exactly `digits` digits, from `low` to `high`; else -1. */
INLINE int take_number(text *t, int digits, int low, int high)
{
    int value = 0;
    while (digits--) {
        if (!at_digit(t))
            return -1;
        value = value * 10 + (*t->start++ - '0');
    }
    return value >= low && value <= high ? value : -1;
}

/* Of a second: ".25", ",25" or ":250". 0 if there is none; NaN if its digits are missing. */
double modescrc_take_fraction(text *t);
/* Seconds east of UTC, from +02, +0200 or +02:00. */
double modescrc_take_offset(text *t);
double modescrc_days_since_1970(int year, int month, int day);

#endif
