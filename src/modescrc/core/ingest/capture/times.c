/* The times that most logs write, read quickly: numbers and ISO 8601. */
#include "time_parts.h"

/* Eight characters as loaded, less '0' each. The first is in the lowest byte. */
#define ZEROS 0x3030303030303030u

/* Pairs first, then pairs of pairs. */
INLINE uint64_t eight_digits(uint64_t eight)
{
    eight = (eight * 10 + (eight >> 8)) & 0x00FF00FF00FF00FFu;
    eight = (eight * 100 + (eight >> 16)) & 0x0000FFFF0000FFFFu;
    return (eight * 10000 + (eight >> 32)) & 0xFFFFFFFFu;
}

enum { LONGEST_TIME = 96 };

/* No zone means UTC. */
static double take_zone(text *t)
{
    skip(t, " ");
    if (starts_with(*t, "UTC"))
        t->start += 3;
    return !size_of(*t) || skip(t, "Zz") ? 0 : take_offset(t);
}

/* 2024-04-26T07:00:01.5+02:00 and its kin, or 20240426070001, perhaps with milliseconds. */
NOINLINE static double parse_date(text t)
{
    if (ends_in_level(t))
        return NAN;
    int year = take_number(&t, 4, 1900, 2199);
    bool spaced = skip(&t, "-/");
    int month = take_number(&t, 2, 1, 12);
    bool ok = !spaced || skip(&t, "-/");
    int day = take_number(&t, 2, 1, 31);
    ok &= skip(&t, "Tt _-") || !spaced;
    int hour = take_number(&t, 2, 0, 23);
    const char sign[] = {size_of(t) ? (char)*t.start : 0, 0}; /* file names cannot have colons */
    ok &= !spaced || skip(&t, ":-.");
    int minute = take_number(&t, 2, 0, 59);
    bool has_seconds = !spaced || skip(&t, sign);
    ok &= has_seconds || *sign == ':';
    int second = has_seconds ? take_number(&t, 2, 0, 60) : 0;
    double fraction = has_seconds ? take_fraction(&t) : 0;
    if (!spaced && size_of(t) == 3 && at_digit(&t))
        fraction = take_milliseconds(&t);
    double zone = take_zone(&t);
    if (!ok || hour < 0 || minute < 0 || second < 0 || size_of(t))
        return NAN;
    double midnight = days_since_1970(year, month, day) * 86400;
    return midnight + hour * 3600 + minute * 60 + second - zone + fraction;
}

INLINE double parse_number(text t)
{
    uint64_t whole;
    int digits = take_digits(&t, 19, &whole);
    double value = (double)whole + take_decimals(&t);
    if (skip(&t, "Ee")) {
        bool negative = skip(&t, "-");
        if (!negative)
            skip(&t, "+");
        int exponent = take_number(&t, size_of(t) == 1 ? 1 : 2, 0, MOST_DECIMALS);
        double scale = exponent < 0 ? NAN : powers_of_ten[exponent];
        value = negative ? value / scale : value * scale;
    }
    return digits && !size_of(t) ? value : NAN;
}

INLINE double number_seconds(double value, const time_format *format)
{
    if (format->gps)
        return value < 0x1p48 ? gps_seconds((uint64_t)value) : NAN;
    if (format->rate)
        value = format->origin + value / format->rate;
    else if (value >= 1e11)
        value /= value < 1e14 ? 1e3 : value < 1e17 ? 1e6 : 1e9;
    return UNLIKELY(value < format->least) ? NAN : value;
}

/* Digits that make a date are one, unless they are known to be a count. */
INLINE bool may_be_date(text value)
{
    return size_of(value) >= 14 && (value.start[0] == '2' || value.start[1] == '9');
}

/* Locales put no-break spaces into dates, as before PM. Each run of such bytes becomes a space. */
static double parse_spelled(text value, const time_format *format)
{
    uint8_t plain[LONGEST_TIME], *end = plain;
    if (size_of(value) > sizeof plain)
        return NAN;
    for (const uint8_t *p = value.start; p < value.end; p++)
        if (*p < 0x80 || p == value.start || p[-1] < 0x80)
            *end++ = *p < 0x80 ? *p : ' ';
    return modescrc_parse_spelled_time((text){plain, end}, format->order);
}

/* A number that brings its own unit: 1250ms, or 100.5 us. */
NOINLINE static double parse_with_unit(text t)
{
    t.end--;
    const uint8_t prefix = size_of(t) ? t.end[-1] : 0;
    const double rate = prefix == 'm' ? 1e3 : prefix == 'u' ? 1e6 : prefix == 'n' ? 1e9 : 1;
    t.end -= rate > 1;
    t.end -= size_of(t) && t.end[-1] == ' ';
    return parse_number(t) / rate;
}

INLINE double parse_bare_time(text value, const time_format *format)
{
    bool is_count = format->rate || format->gps;
    double time = may_be_date(value) && !is_count ? parse_date(value) : NAN;
    if (!isnan(time))
        return time - format->zone;
    if (!isnan(time = parse_number(value)))
        return number_seconds(time, format);
    if (size_of(value) && value.end[-1] == 's' && !isnan(time = parse_with_unit(value)))
        return time;
    if (!may_be_date(value) || !is_count || isnan(time = parse_date(value)))
        time = parse_spelled(value, format);
    return time - format->zone;
}

NOINLINE static double parse_grouped(text value, const time_format *format)
{
    uint8_t digits[LONGEST_TIME], *end = digits;
    if (size_of(value) > sizeof digits)
        return NAN;
    for (const uint8_t *p = value.start; p < value.end; p++)
        if (format->group == ' ' ? !is_blank(*p) : *p != format->group)
            *end++ = *p;
    return number_seconds(parse_number((text){digits, end}), format);
}

/* Without the brackets, or the plus sign, that a logger gave it. */
NOINLINE static text unwrapped(text t)
{
    const uint8_t open = *t.start, close = t.end[-1];
    if ((open == '[' && close == ']') || (open == '(' && close == ')') ||
        (open == '<' && close == '>'))
        t = trim((text){t.start + 1, t.end - 1}, is_blank);
    skip(&t, "+");
    return t;
}

NOINLINE static double parse_any_time(text value, const time_format *format)
{
    if (size_of(value) < 2)
        return number_seconds(parse_number(value), format);
    value.end -= value.end[-1] == ':';
    if (UNLIKELY(!is_digit(*value.start)))
        value = unwrapped(value);
    return UNLIKELY(format->group) ? parse_grouped(value, format) : parse_bare_time(value, format);
}

/* Ten digits, and up to nine decimals: what most logs hold. NaN if it is anything else. */
INLINE double parse_epoch(text t)
{
    if (size_of(t) < 12 || size_of(t) > 20 || t.start[10] != '.')
        return NAN;
    /* The last eight bytes, with those before the decimals made zeros. */
    const size_t decimals = size_of(t) - 11, lead = decimals < 8 ? 8 * (8 - decimals) : 0;
    uint64_t front = load_le64(t.start) ^ ZEROS;
    uint64_t back = (load_le64(t.end - 8) ^ ZEROS) >> lead << lead;
    uint64_t tens = t.start[8] ^ '0', ones = t.start[9] ^ '0';
    uint64_t ninth = decimals == 9 ? t.start[11] ^ '0' : 0;
    if (not_digits(front) | not_digits(back) | not_digits(tens | ones << 8 | ninth << 16))
        return NAN;
    int64_t whole = (int64_t)(eight_digits(front) * 100 + tens * 10 + ones);
    int64_t fraction = (int64_t)(ninth * 100000000 + eight_digits(back));
    return (double)whole + (double)fraction / powers_of_ten[decimals];
}

/* The same for "2024-04-26T07:00:01", perhaps with decimals and a Z. */
INLINE double parse_iso(text t)
{
    const uint64_t dashes = 0xFF0000FF00000000u, colons = 0x0000FF0000FF0000u;
    uint64_t date = load_le64(t.start) ^ 0x2D30302D30303030u;      /* "0000-00-" */
    uint64_t time = load_le64(t.start + 11) ^ 0x30303A30303A3030u; /* "00:00:00" */
    uint64_t day_tens = t.start[8] ^ '0', day_ones = t.start[9] ^ '0';
    if (not_digits(date) | not_digits(time) | not_digits(day_tens | day_ones << 8) |
        (date & dashes) | (time & colons) || (t.start[10] != 'T' && t.start[10] != ' '))
        return NAN;
    date = date * 10 + (date >> 8), time = time * 10 + (time >> 8); /* each byte starts a pair */
    int hour = time & 0xFF, minute = time >> 24 & 0xFF, second = time >> 48 & 0xFF;
    double days = days_since_1970((int)((date & 0xFF) * 100 + (date >> 16 & 0xFF)),
                                  date >> 40 & 0xFF, (int)(day_tens * 10 + day_ones));
    t.start += 19;
    double fraction = take_decimals(&t);
    skip(&t, "Z");
    if (size_of(t) || hour > 23 || minute > 59 || second > 60)
        return NAN;
    return days * 86400 + (hour * 3600 + minute * 60 + second) + fraction;
}

double modescrc_parse_time(text value, const time_format *format)
{
    if (UNLIKELY(format->group))
        return parse_any_time(value, format);
    if (size_of(value) >= 19 && value.start[4] == '-') {
        double time = parse_iso(value);
        return isnan(time) ? parse_any_time(value, format) : time - format->zone;
    }
    double number = parse_epoch(value);
    return isnan(number) ? parse_any_time(value, format) : number_seconds(number, format);
}

/* A spreadsheet's day, or a date whose own time is midnight; and a time of day. */
static double parse_midnight_and_time(text first, text second, const time_format *format)
{
    double midnight = modescrc_parse_time(first, format), days = (midnight + format->zone) / 86400;
    double time = parse_spelled(second, format);
    return days >= 1 && days < 1e6 && days == (int)days && time < 86401 ? midnight + time : NAN;
}

double modescrc_parse_time_parts(text first, text second, const time_format *format)
{
    uint8_t joined[LONGEST_TIME];
    size_t front = size_of(first), back = size_of(second);
    if (!front || !back)
        return NAN;
    if (format->part_rate)
        return modescrc_parse_time(first, format) + parse_number(second) / format->part_rate;
    if (front + back >= sizeof joined)
        return NAN;
    memcpy(joined, first.start, front);
    joined[front] = ' ';
    memcpy(joined + front + 1, second.start, back);
    double time = modescrc_parse_time((text){joined, joined + front + 1 + back}, format);
    return isnan(time) ? parse_midnight_and_time(first, second, format) : time;
}

bool modescrc_is_compact_date(text value)
{
    return size_of(value) == 14 && !isnan(parse_date(value));
}
