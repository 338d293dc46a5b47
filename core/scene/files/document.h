/* Files as people save them: their bytes, those as clean UTF-8 text, and lines, words and numbers
 * in that text. Nothing here depends on the locale. */
#ifndef QS_SCENE_FILES_DOCUMENT_H
#define QS_SCENE_FILES_DOCUMENT_H

#include "base/file.h"

#include <stddef.h>
#include <string.h>

typedef struct {
    const unsigned char *data;
    size_t size;
} qs_bytes;

static inline bool qs_bytes_start_with(qs_bytes bytes, const char *start)
{
    return bytes.size >= strlen(start) && memcmp(bytes.data, start, strlen(start)) == 0;
}

/* Text in UTF-8, UTF-16 or UTF-32, or else in Windows-1252, as a string for qs_free. Every line
 * break becomes '\n', typographic spaces, minus signs and full-width forms plain ones. Refuses
 * control characters. */
char *qs_decode_text(qs_bytes bytes, qs_error *error);

/* Whether a decoded name looks like text of another code page, such as Windows-1251, GBK or Shift
 * JIS. If so, `warning` says what to do. */
bool qs_name_is_garbled(const char *name, qs_error *warning);

/* Whether the file is text, and its first word is this one. */
bool qs_text_starts_with(qs_bytes bytes, const char *word);

/* A stretch of a decoded text. */
typedef struct {
    const char *at, *end;
} qs_span;

static inline int qs_span_length(qs_span span)
{
    return (int)(span.end - span.at);
}

/* The two arguments of a "%.*s" that quotes the start of a span. */
#define QS_QUOTE(span) (qs_span_length(span) < 40 ? qs_span_length(span) : 40), (span).at

typedef struct {
    const char *next;
    int number;         /* of the line last taken, from 1 */
    bool ends_unbroken; /* that line is the last, and has no line break */
} qs_lines;

/* The next line that is not blank, trimmed. */
bool qs_next_line(qs_lines *lines, qs_span *line);

/* Takes the next word off the front of a span. */
bool qs_next_word(qs_span *span, qs_span *word);

qs_span qs_span_trimmed(qs_span span);

/* These compare with lower-case ASCII, in any case. The list ends with NULL; -1 is not found. */
bool qs_span_is(qs_span span, const char *word);
int qs_span_find(qs_span span, const char *const *words);

/* As a string, cut to fit. */
void qs_span_copy(qs_span span, char *text, size_t size);

/* Takes a finite number, with a decimal point or comma, off the front of a span. */
bool qs_take_number(qs_span *span, double *value);

/* The same for a span that is one number and nothing else. */
bool qs_span_number(qs_span span, double *value, qs_error *error);

#endif
