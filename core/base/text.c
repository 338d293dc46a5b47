#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void qs_text_append(char *text, size_t size, const char *format, ...)
{
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, size - used, format, arguments);
    va_end(arguments);
}

void qs_text_append_choices(char *text, size_t size, const char *const *words)
{
    for (int i = 0; words[i]; i++) {
        const char *separator = words[i + 1] ? ", " : " or ";
        qs_text_append(text, size, "%s%s", i ? separator : "", words[i]);
    }
}

int qs_text_find(const char *const *words, const char *word)
{
    for (int i = 0; words[i]; i++)
        if (strcmp(words[i], word) == 0)
            return i;
    return -1;
}
