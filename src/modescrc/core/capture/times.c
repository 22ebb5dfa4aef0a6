/* Times as logs write them: epoch numbers and ISO 8601. */
#include "scan.h"

static bool at_digit(const text *t)
{
    return t->start < t->end && *t->start >= '0' && *t->start <= '9';
}

static bool skip(text *t, const char *choices)
{
    for (; t->start < t->end && *choices; choices++)
        if (*t->start == (uint8_t)*choices) {
            t->start++;
            return true;
        }
    return false;
}

/* Exactly `digits` digits, from `low` to `high`; else -1. */
static int take_number(text *t, int digits, int low, int high)
{
    int value = 0;
    while (digits--) {
        if (!at_digit(t))
            return -1;
        value = value * 10 + (*t->start++ - '0');
    }
    return value >= low && value <= high ? value : -1;
}

/* NaN if there is a point with no digit after it. */
static double take_fraction(text *t)
{
    int64_t value = 0, scale = 1;
    if (!skip(t, ".,"))
        return 0;
    for (; at_digit(t); t->start++)
        if (scale < INT64_C(1000000000000000000)) {
            value = value * 10 + (*t->start - '0');
            scale *= 10;
        }
    return scale > 1 ? (double)value / (double)scale : NAN;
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
static double parse_date(text t)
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
    uint64_t whole = 0;
    int digits = 0;
    for (; at_digit(&t) && digits < 19; digits++)
        whole = whole * 10 + (uint64_t)(*t.start++ - '0');
    double value = (double)whole + take_fraction(&t);
    if (skip(&t, "Ee")) {
        bool negative = skip(&t, "-");
        if (!negative)
            skip(&t, "+");
        int exponent = take_number(&t, size_of(t) == 1 ? 1 : 2, 0, 18);
        double scale = exponent < 0 ? NAN : 1;
        while (exponent-- > 0)
            scale *= 10;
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
