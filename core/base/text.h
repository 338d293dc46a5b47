/* Building messages in fixed buffers, and lists of words that end with NULL. */
#ifndef QS_BASE_TEXT_H
#define QS_BASE_TEXT_H

#include "base/error.h"

#include <stddef.h>

/* Adds to the string in `text`, cutting it to fit. */
void qs_text_append(char *text, size_t size, const char *format, ...) QS_PRINTF(3, 4);

/* Adds "one, two or three". */
void qs_text_append_choices(char *text, size_t size, const char *const *words);

/* The index of `word`, or -1. */
int qs_text_find(const char *const *words, const char *word);

#endif
