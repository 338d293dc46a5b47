#include "scene/files/document.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

static bool is_space(char c)
{
    return c == ' ' || c == '\t' || c == '\n';
}

static bool is_digit(const char *at, const char *end)
{
    return at < end && *at >= '0' && *at <= '9';
}

qs_span qs_span_trimmed(qs_span span)
{
    while (span.at < span.end && is_space(*span.at))
        span.at++;
    while (span.at < span.end && is_space(span.end[-1]))
        span.end--;
    return span;
}

bool qs_next_line(qs_lines *lines, qs_span *line)
{
    while (*lines->next) {
        const char *end = lines->next;
        while (*end && *end != '\n')
            end++;
        *line = qs_span_trimmed((qs_span){lines->next, end});
        lines->next = *end ? end + 1 : end;
        lines->number++;
        if (line->at < line->end) {
            lines->ends_unbroken = !*end;
            return true;
        }
    }
    return false;
}

bool qs_next_word(qs_span *span, qs_span *word)
{
    while (span->at < span->end && is_space(*span->at))
        span->at++;
    word->at = span->at;
    while (span->at < span->end && !is_space(*span->at))
        span->at++;
    word->end = span->at;
    return word->at < word->end;
}

bool qs_span_is(qs_span span, const char *word)
{
    for (; span.at < span.end; span.at++, word++)
        if ((*span.at >= 'A' && *span.at <= 'Z' ? *span.at - 'A' + 'a' : *span.at) != *word)
            return false;
    return !*word;
}

int qs_span_find(qs_span span, const char *const *words)
{
    for (int i = 0; words[i]; i++)
        if (qs_span_is(span, words[i]))
            return i;
    return -1;
}

void qs_span_copy(qs_span span, char *text, size_t size)
{
    size_t length = (size_t)qs_span_length(span) < size ? (size_t)qs_span_length(span) : size - 1;
    memcpy(text, span.at, length);
    text[length] = '\0';
}

/* -1 after a minus sign, else 1. */
static int take_sign(qs_span *span)
{
    if (span->at == span->end || (*span->at != '-' && *span->at != '+'))
        return 1;
    return *span->at++ == '-' ? -1 : 1;
}

/* 0, taking nothing, if no exponent follows. */
static int take_exponent(qs_span *span)
{
    if (span->at == span->end || (*span->at != 'e' && *span->at != 'E'))
        return 0;
    qs_span rest = {span->at + 1, span->end};
    int sign = take_sign(&rest), exponent = 0;
    if (!is_digit(rest.at, rest.end))
        return 0;
    for (; is_digit(rest.at, rest.end); rest.at++)
        exponent = exponent < 100000 ? 10 * exponent + (*rest.at - '0') : exponent;
    *span = rest;
    return sign * exponent;
}

/* strtod would follow the locale, which Pd's host or another external may have set. */
bool qs_take_number(qs_span *span, double *value)
{
    qs_span rest = *span;
    int sign = take_sign(&rest), exponent = 0;
    uint64_t digits = 0;
    bool has_digits = false, has_point = false;
    for (; rest.at < rest.end; rest.at++) {
        if (is_digit(rest.at, rest.end)) {
            bool fits = digits < UINT64_MAX / 10 - 1;
            digits = fits ? 10 * digits + (uint64_t)(*rest.at - '0') : digits;
            exponent += !fits - has_point;
            has_digits = true;
        } else if (!has_point && (*rest.at == '.' || *rest.at == ',')) {
            has_point = true;
        } else {
            break;
        }
    }
    exponent += take_exponent(&rest);
    double power = exponent && digits ? pow(10, fabs((double)exponent)) : 1;
    *value = sign * (exponent < 0 ? (double)digits / power : (double)digits * power);
    if (!has_digits || !isfinite(*value))
        return false;
    *span = rest;
    return true;
}

bool qs_span_number(qs_span span, double *value, qs_error *error)
{
    qs_span rest = span;
    return (qs_take_number(&rest, value) && rest.at == rest.end) ||
           qs_fail(error, "'%.*s' is not a number", QS_QUOTE(span));
}
