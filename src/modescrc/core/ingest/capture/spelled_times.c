/* Times as people write them: "Tue Nov 14 22:13:20 CET 2023", "14/11/2023 10:13 PM",
 * "22:13:20.25". What stands before the time of day is the date, in any order. */
#include "time_parts.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static text take_word(text *t)
{
    text word = {t->start, trim_start(*t, is_letter).start};
    t->start = word.end;
    return word;
}

/* Whether the word, in either case, is the name or at least `least` letters of its start. */
static bool abbreviates(text word, const char *name, size_t least)
{
    if (size_of(word) < least || size_of(word) > strlen(name))
        return false;
    for (; word.start < word.end; word.start++)
        if ((*word.start | 0x20) != *name++)
            return false;
    return true;
}

static bool is_word(text word, const char *name)
{
    return abbreviates(word, name, strlen(name));
}

/* From 1 to 12, or 0. */
static int month_of(text word)
{
    static const char *const months[] = {"january", "february", "march", "april", "may", "june",
        "july", "august", "september", "october", "november", "december"};
    for (int i = 0; i < COUNT(months); i++)
        if (abbreviates(word, months[i], 3))
            return i + 1;
    return 0;
}

static bool says_nothing(text word)
{
    static const char *const fillers[] = {"t", "at", "st", "nd", "rd", "th", "monday", "tuesday",
        "wednesday", "thursday", "friday", "saturday", "sunday"};
    for (int i = 0; i < COUNT(fillers); i++)
        if (abbreviates(word, fillers[i], smaller(3, strlen(fillers[i]))))
            return true;
    return false;
}

/* Names that mean several zones, such as CST and IST, are left out. */
static double zone_of(text word)
{
    static const struct { const char *name; int hours; } zones[] = {
        {"z", 0}, {"utc", 0}, {"gmt", 0}, {"wet", 0}, {"west", 1}, {"bst", 1}, {"cet", 1},
        {"cest", 2}, {"eet", 2}, {"eest", 3}, {"jst", 9}, {"aest", 10}, {"aedt", 11},
        {"nzst", 12}, {"nzdt", 13}, {"edt", -4}, {"est", -5}, {"cdt", -5}, {"mdt", -6},
        {"mst", -7}, {"pdt", -7}, {"pst", -8}};
    for (int i = 0; i < COUNT(zones); i++)
        if (is_word(word, zones[i].name))
            return zones[i].hours * 3600;
    return size_of(word) ? NAN : 0;
}

/* A date's fields. In `shape`, Y has four digits, n one or two, and C eight; M is the name
 * of a month, and D the word "days". */
typedef struct {
    char shape[4];
    int values[3], count;
    uint8_t sign; /* the character after the first field */
} date_fields;

static bool add_field(date_fields *date, char kind, int value)
{
    if (date->count == COUNT(date->values))
        return false;
    date->shape[date->count] = kind;
    date->values[date->count++] = value;
    return true;
}

static bool read_fields(text t, date_fields *date)
{
    while (size_of(t)) {
        int before = date->count;
        bool ok = true;
        if (at_digit(&t)) {
            size_t digits = (size_t)(trim_start(t, is_digit).start - t.start);
            char kind = digits <= 2 ? 'n' : digits == 4 ? 'Y' : digits == 8 ? 'C' : 0;
            ok = kind && add_field(date, kind, take_number(&t, (int)digits, 0, 99999999));
        } else if (is_letter(*t.start)) {
            text word = take_word(&t);
            int month = month_of(word);
            if (month || abbreviates(word, "days", 3))
                ok = add_field(date, month ? 'M' : 'D', month);
            else
                ok = says_nothing(word);
        } else {
            ok = skip(&t, " ,./-_:\\"); /* JSON may escape a slash */
        }
        if (!ok)
            return false;
        if (!before && date->count && size_of(t))
            date->sign = *t.start;
    }
    return true;
}

static bool has_shape(const date_fields *date, const char *shape)
{
    return !strcmp(date->shape, shape);
}

static double days_of(const date_fields *date, enum date_order order)
{
    const int first = date->values[0], second = date->values[1], third = date->values[2];
    const int year = date->shape[2] == 'n' ? 2000 + third : third;
    if (has_shape(date, "Ynn") || has_shape(date, "YMn"))
        return days_since_1970(first, second, third);
    if (has_shape(date, "C"))
        return days_since_1970(first / 10000, first / 100 % 100, first % 100);
    if (has_shape(date, "nMY") || has_shape(date, "nMn"))
        return days_since_1970(year, second, first);
    if (has_shape(date, "MnY"))
        return days_since_1970(year, first, second);
    if (has_shape(date, "nD"))
        return first;
    const bool has_short_year = has_shape(date, "nnn");
    if (has_short_year ? order == EITHER_FIRST && date->sign == '-' : !has_shape(date, "nnY"))
        return NAN;
    if (order == YEAR_FIRST)
        return has_short_year ? days_since_1970(2000 + first, second, third) : NAN;
    if (order == EITHER_FIRST && (date->sign == '.' || first > 12 || first == second))
        order = DAY_FIRST;
    if (order == DAY_FIRST)
        return days_since_1970(year, second, first);
    bool is_month_first = order == MONTH_FIRST || second > 12;
    return is_month_first ? days_since_1970(year, first, second) : NAN;
}

/* The hour is the first run of one or two digits that has a colon after it. */
static const uint8_t *find_hour(text t)
{
    while ((t.start = find(t, is_digit)) < t.end) {
        const uint8_t *stop = trim_start(t, is_digit).start;
        if (stop - t.start <= 2 && stop < t.end && *stop == ':')
            break;
        t.start = stop;
    }
    return t.start;
}

/* A word, after at most one space; if there is none, the space is left. */
static text take_next_word(text *t)
{
    if (size_of(*t) > 1 && *t->start == ' ' && is_letter(t->start[1]))
        t->start++;
    return take_word(t);
}

/* `name` is the word that was before it, if any. */
static double take_zone(text *t, text name)
{
    double zone = zone_of(name);
    text rest = *t;
    skip(&rest, " ");
    if (zone != 0 || !(starts_with(rest, "+") || starts_with(rest, "-")))
        return zone;
    zone = take_offset(&rest);
    take_next_word(&rest); /* Go adds the zone's name, and JavaScript the same in brackets */
    if (starts_with(rest, " (") && rest.end[-1] == ')')
        rest.start = rest.end;
    *t = rest;
    return zone;
}

double modescrc_parse_spelled_time(text value, enum date_order order)
{
    text t = {find_hour(value), value.end};
    date_fields date = {"", {0}, 0, 0};
    if (!size_of(t) || ends_in_level(value) || !read_fields((text){value.start, t.start}, &date))
        return NAN;

    int hour = take_number(&t, t.start[1] == ':' ? 1 : 2, 0, 23);
    skip(&t, ":");
    int minute = take_number(&t, 2, 0, 59);
    bool has_seconds = skip(&t, ":");
    int second = has_seconds ? take_number(&t, 2, 0, 60) : 0;
    double fraction = has_seconds ? take_fraction(&t) : 0;
    text word = take_next_word(&t);
    bool has_half = is_word(word, "am") || is_word(word, "pm");
    if (has_half) {
        hour = hour < 1 || hour > 12 ? -1 : hour % 12 + 12 * is_word(word, "pm");
        word = take_next_word(&t);
    }
    double zone = take_zone(&t, word);
    bool lacks_year = has_shape(&date, "Mn") || has_shape(&date, "nM");
    if (lacks_year && size_of(t) == 5 && skip(&t, " "))
        lacks_year = !add_field(&date, 'Y', take_number(&t, 4, 0, 9999));
    if (hour < 0 || minute < 0 || second < 0 || size_of(t))
        return NAN;

    double seconds = hour * 3600 + minute * 60 + second - zone;
    if (date.count && !lacks_year)
        return days_of(&date, order) * 86400 + seconds + fraction;
    if (!has_seconds && !has_half) /* 13:20 may be minutes and seconds */
        return NAN;
    return seconds + (seconds < 0 ? 86400 : seconds > 86400 ? -86400 : 0) + fraction;
}
