#include "support/testing.h"

#include <string.h>

void check_between(double value, double low, double high, const char *name, const char *file,
                   int line)
{
    if (value >= low && value <= high)
        return;
    print_error("%s is %.15g, outside %.15g to %.15g\n", name, value, low, high);
    _fail(file, line);
}

void check_near(double value, double expected, double tolerance, const char *name, const char *file,
                int line)
{
    check_between(value, expected - tolerance, expected + tolerance, name, file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (strstr(text, part))
        return;
    print_error("\"%s\" does not contain \"%s\"\n", text, part);
    _fail(file, line);
}
