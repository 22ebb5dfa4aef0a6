/* Times as logs write them: epoch numbers and ISO 8601. */
#include "scan.h"

INLINE bool at_digit(const text *t)
{
    return t->start < t->end && *t->start >= '0' && *t->start <= '9';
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

/* Takes up to `most` digits, and gives how many. */
INLINE int take_digits(text *t, int most, uint64_t *value)
{
    const uint8_t *p = t->start, *end = p + smaller(size_of(*t), (size_t)most);
    uint64_t sum = 0;
    for (; end - p >= 4; p += 4) { /* four at a time: pairs first, then the pair of pairs */
        uint32_t four = load_le32(p) ^ 0x30303030;
        if ((four | (four + 0x06060606)) & 0xF0F0F0F0)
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

/* NaN if there is a point with no digit after it. */
INLINE double take_fraction(text *t)
{
    uint64_t value;
    if (!skip(t, ".,"))
        return 0;
    int count = take_digits(t, MOST_DECIMALS, &value);
    while (at_digit(t))
        t->start++;
    return count ? (double)(int64_t)value / powers_of_ten[count] : NAN;
}

/* Days since 1970-01-01, or NaN. */
static double days_to(int year, int month, int day)
{
    static const int before_month[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    if (year < 0 || month < 0 || day < 0)
        return NAN;
    int leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0), past = year - 1;
    if (day > before_month[month] - before_month[month - 1] + (month == 2 && leap))
        return NAN;
    int from_year_1 = past * 365 + past / 4 - past / 100 + past / 400;
    return from_year_1 - 719162 + before_month[month - 1] + (month > 2 && leap) + day - 1;
}

/* Seconds east of UTC, or NaN. No zone means UTC. */
static double take_zone(text *t)
{
    skip(t, " ");
    if (size_of(*t) == 3 && !memcmp(t->start, "UTC", 3))
        t->start += 3;
    if (!size_of(*t) || skip(t, "Zz"))
        return 0;
    int sign = skip(t, "+") ? 1 : skip(t, "-") ? -1 : 0;
    int hours = take_number(t, 2, 0, 23);
    int minutes = skip(t, ":") || size_of(*t) ? take_number(t, 2, 0, 59) : 0;
    return sign && hours >= 0 && minutes >= 0 ? sign * (hours * 3600.0 + minutes * 60) : NAN;
}

/* 2024-04-26T07:00:01.5+02:00 and its kin, or 20240426070001. */
NOINLINE static double parse_date(text t)
{
    int year = take_number(&t, 4, 1900, 2199);
    bool spaced = skip(&t, "-/");
    int month = take_number(&t, 2, 1, 12);
    bool ok = !spaced || skip(&t, "-/");
    int day = take_number(&t, 2, 1, 31);
    ok &= skip(&t, "Tt ") || !spaced;
    int hour = take_number(&t, 2, 0, 23);
    ok &= !spaced || skip(&t, ":");
    int minute = take_number(&t, 2, 0, 59);
    bool has_seconds = !spaced || skip(&t, ":");
    int second = has_seconds ? take_number(&t, 2, 0, 60) : 0;
    double fraction = has_seconds ? take_fraction(&t) : 0, zone = take_zone(&t);
    if (!ok || hour < 0 || minute < 0 || second < 0 || size_of(t))
        return NAN;
    return days_to(year, month, day) * 86400 + hour * 3600 + minute * 60 + second - zone + fraction;
}

/* Seconds, or the milli-, micro- or nanoseconds that its size implies. */
static double parse_epoch(text t)
{
    uint64_t whole;
    int digits = take_digits(&t, 19, &whole);
    double value = (double)whole + take_fraction(&t);
    if (skip(&t, "Ee")) {
        bool negative = skip(&t, "-");
        if (!negative)
            skip(&t, "+");
        int exponent = take_number(&t, size_of(t) == 1 ? 1 : 2, 0, MOST_DECIMALS);
        double scale = exponent < 0 ? NAN : powers_of_ten[exponent];
        value = negative ? value / scale : value * scale;
    }
    if (!digits || size_of(t))
        return NAN;
    return value < 1e11 ? value : value / (value < 1e14 ? 1e3 : value < 1e17 ? 1e6 : 1e9);
}

double modescrc_parse_time(text value)
{
    if (size_of(value) >= 14 && (value.start[0] == '2' || value.start[1] == '9')) {
        double date = parse_date(value);
        if (!isnan(date))
            return date;
    }
    return parse_epoch(value);
}

bool modescrc_is_compact_date(text value)
{
    return size_of(value) == 14 && !isnan(parse_date(value));
}
