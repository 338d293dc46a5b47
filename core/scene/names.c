#include "scene/names.h"

#include "scene/buckets.h"

#include <string.h>

static bool separates(char c)
{
    return (unsigned char)c <= ' ' || strchr(",;$\\{}", c);
}

bool qs_material_name_set(qs_material_name *name, const char *text, qs_error *error)
{
    qs_material_name result = {{0}};
    size_t length = 0;
    if (*text >= '0' && *text <= '9' && !text[strspn(text, "0123456789.e ")])
        result.text[length++] = '_';
    size_t start = length;
    for (const char *at = text; *at; at++) {
        if (separates(*at))
            continue;
        bool gap = length > start && separates(at[-1]);
        if (length + gap + 1 >= QS_NAME_SIZE)
            return qs_fail(error, "the name '%.32s...' is too long; up to %d bytes are allowed",
                           result.text, QS_NAME_SIZE - 1);
        if (gap)
            result.text[length++] = '_';
        result.text[length++] = *at;
    }
    if (length == 0)
        return qs_fail(error, "a material has no name");
    *name = result;
    return true;
}

static int folded(char c)
{
    if (c == ' ' || c == '-')
        return '_';
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool qs_material_name_equal(const char *a, const char *b)
{
    for (; folded(*a) == folded(*b); a++, b++)
        if (!*a)
            return true;
    return false;
}

uint64_t qs_material_name_hash(const char *name)
{
    uint64_t key = 0;
    for (; *name; name++)
        key = qs_key_with(key, folded(*name));
    return key;
}

bool qs_name_mentions(const char *name, const char *word)
{
    for (; *name; name++) {
        size_t same = 0;
        while (word[same] && folded(name[same]) == word[same])
            same++;
        if (!word[same])
            return true;
    }
    return false;
}
