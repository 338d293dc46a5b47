#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void qs_error_set(qs_error *error, const char *format, ...)
{
    if (!error)
        return;
    qs_error fresh;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *error = fresh;
}
