/* The pieces that times are made of, for the quick reader and the slow one. */
#ifndef MODESCRC_TIME_PARTS_H
#define MODESCRC_TIME_PARTS_H

#include "times.h"

/* The slow reader, for dates with names in them and for any order of fields. */
double modescrc_parse_spelled_time(text value, enum date_order order);

INLINE bool at_digit(const text *t)
{
    return t->start < t->end && is_digit(*t->start);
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

/* Not 0 unless every byte, as loaded and less '0', is a digit. */
INLINE uint64_t not_digits(uint64_t eight)
{
    return (eight | (eight + 0x0606060606060606u)) & 0xF0F0F0F0F0F0F0F0u;
}

/* Takes up to `most` digits, and gives how many. */
INLINE int take_digits(text *t, int most, uint64_t *value)
{
    const uint8_t *p = t->start, *end = p + smaller(size_of(*t), (size_t)most);
    uint64_t sum = 0;
    for (; end - p >= 4; p += 4) { /* four at a time: pairs first, then the pair of pairs */
        uint32_t four = load_le32(p) ^ 0x30303030;
        if (not_digits(four))
            break;
        four = (four * 10 + (four >> 8)) & 0x00FF00FF;
        sum = sum * 10000 + ((four * (100 << 16 | 1)) >> 16);
    }
    for (; p < end && (unsigned)(*p - '0') < 10; p++)
        sum = sum * 10 + (unsigned)(*p - '0');
    int count = (int)(p - t->start);
    t->start = p;
    *value = sum;
    return count;
}

enum { MOST_DECIMALS = 18 };
static const double powers_of_ten[MOST_DECIMALS + 1] = {
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9,
    1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};

INLINE double take_decimals(text *t)
{
    uint64_t value;
    if (!skip(t, ".,"))
        return 0;
    int count = take_digits(t, MOST_DECIMALS, &value);
    while (at_digit(t))
        t->start++;
    return count ? (double)(int64_t)value / powers_of_ten[count] : NAN;
}

INLINE double take_milliseconds(text *t)
{
    int milliseconds = take_number(t, 3, 0, 999);
    return milliseconds < 0 ? NAN : milliseconds / 1e3;
}

/* Of a second: ".25", ",25" or ":250". 0 if there is none; NaN if its digits are missing. */
static inline double take_fraction(text *t)
{
    return skip(t, ":") ? take_milliseconds(t) : take_decimals(t);
}

static inline double days_since_1970(int year, int month, int day)
{
    static const int before_month[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    if (year < 1900 || year > 2199 || month < 1 || month > 12 || day < 1)
        return NAN;
    int leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0), past = year - 1;
    if (day > before_month[month] - before_month[month - 1] + (month == 2 && leap))
        return NAN;
    int from_year_1 = past * 365 + past / 4 - past / 100 + past / 400;
    return from_year_1 - 719162 + before_month[month - 1] + (month > 2 && leap) + day - 1;
}

/* Seconds east of UTC, from +02, +0200 or +02:00. */
static inline double take_offset(text *t)
{
    int sign = skip(t, "+") ? 1 : skip(t, "-") ? -1 : 0;
    int hours = take_number(t, 2, 0, 23);
    int minutes = skip(t, ":") || at_digit(t) ? take_number(t, 2, 0, 59) : 0;
    return sign && hours >= 0 && minutes >= 0 ? sign * (hours * 3600.0 + minutes * 60) : NAN;
}

#endif
