#include "base/memory.h"
#include "scene/files/binary.h"
#include "scene/files/document.h"

#include <stdint.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff, DOS_END_OF_FILE = 0x1a, BROKEN = -1 };

typedef struct {
    qs_bytes bytes;
    size_t at;
    int width; /* of a code unit */
    bool big_endian;
} decoder;

static uint32_t unit_at(const decoder *d, size_t at)
{
    return (uint32_t)qs_binary_unsigned(d->bytes.data + at, d->width, d->big_endian);
}

/* Wide text starts with a byte-order mark, or shows itself by the zeros in its first ASCII. */
static decoder decoder_for(qs_bytes bytes)
{
    for (int form = 0; form < 4; form++) {
        decoder d = {bytes, 0, form < 2 ? 4 : 2, form % 2};
        if (bytes.size < 2 * (size_t)d.width)
            continue;
        uint32_t first = unit_at(&d, 0), second = unit_at(&d, d.width);
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 128 && second > 0 && second < 256))
            return d;
    }
    return (decoder){bytes, 0, 1};
}

static int32_t next_wide(decoder *d)
{
    if (d->bytes.size - d->at < (size_t)d->width)
        return BROKEN;
    uint32_t unit = unit_at(d, d->at);
    d->at += d->width;
    if (unit < 0xd800 || unit >= 0xe000)
        return unit <= 0x10ffff ? (int32_t)unit : BROKEN;
    uint32_t low = d->width == 2 && d->bytes.size - d->at >= 2 ? unit_at(d, d->at) : 0;
    if (unit >= 0xdc00 || low < 0xdc00 || low >= 0xe000)
        return BROKEN;
    d->at += 2;
    return (int32_t)(0x10000 + ((unit - 0xd800) << 10) + (low - 0xdc00));
}

static int32_t from_windows_1252(unsigned byte)
{
    static const uint16_t specials[32] = {
        0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6,  0x2030, 0x160,
        0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
    return byte < 0xa0 ? specials[byte - 0x80] : (int32_t)byte;
}

/* A byte that does not start well-formed UTF-8 is taken as Windows-1252. */
static int32_t next_narrow(decoder *d)
{
    static const int32_t least[] = {0, 0x80, 0x800, 0x10000};
    unsigned lead = d->bytes.data[d->at++];
    if (lead < 0x80)
        return (int32_t)lead;
    size_t more = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : 1, taken = 0;
    int32_t code = (int32_t)(lead & 0x3fu >> more);
    while (taken < more && d->at + taken < d->bytes.size && d->bytes.data[d->at + taken] >> 6 == 2)
        code = code << 6 | (d->bytes.data[d->at + taken++] & 0x3f);
    if (lead < 0xc2 || lead > 0xf4 || taken < more || code < least[more] || code > 0x10ffff)
        return from_windows_1252(lead);
    d->at += more;
    return code;
}

/* Writes to text[length] unless that is NULL; returns the new length. */
static size_t put_utf8(char *text, size_t length, int32_t code)
{
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    if (text) {
        text[length] = (char)(leads[more] | code >> 6 * more);
        for (int i = 1; i <= more; i++)
            text[length + i] = (char)(0x80 | (code >> 6 * (more - i) & 0x3f));
    }
    return length + 1 + more;
}

static int32_t plain_form(int32_t code)
{
    if (code == 0xa0 || code == 0x202f || code == 0x3000 || (code >= 0x2000 && code <= 0x200a) ||
        code == '\f' || code == '\v')
        return ' ';
    if (code == 0x2212 || (code >= 0x2010 && code <= 0x2014))
        return '-';
    if (code >= 0xff01 && code <= 0xff5e) /* full-width forms */
        return code - 0xff01 + '!';
    return code == '\r' ? '\n' : code;
}

static bool transcode(decoder d, char *text, size_t *length, qs_error *error)
{
    *length = 0;
    int line = 1;
    for (int32_t previous = 0; d.at < d.bytes.size;) {
        int32_t code = d.width == 1 ? next_narrow(&d) : next_wide(&d);
        bool is_dropped = code == BYTE_ORDER_MARK || code == 0x200b ||
                          (code == '\n' && previous == '\r') ||
                          (code == DOS_END_OF_FILE && d.at == d.bytes.size);
        previous = code;
        if (is_dropped)
            continue;
        if (code == BROKEN)
            return qs_fail(error, "line %d: the UTF-%d text is cut off or damaged", line,
                           8 * d.width);
        code = plain_form(code);
        if (code < ' ' && code != '\n' && code != '\t')
            return qs_fail(error, "line %d: a byte of value %d: the file is damaged, or not text",
                           line, (int)code);
        line += code == '\n';
        *length = put_utf8(text, *length, code);
    }
    return true;
}

static bool is_plain_ascii(qs_bytes bytes)
{
    unsigned strays = 0;
    for (size_t i = 0; i < bytes.size; i++)
        strays |= ((unsigned char)(bytes.data[i] - ' ') > '~' - ' ') & (bytes.data[i] != '\n');
    return !strays;
}

char *qs_decode_text(qs_bytes bytes, qs_error *error)
{
    decoder d = decoder_for(bytes);
    bool is_ready = is_plain_ascii(bytes);
    size_t length = bytes.size;
    if (!is_ready && !transcode(d, NULL, &length, error))
        return NULL;
    char *text = qs_alloc(length + 1, 1, error);
    if (text && is_ready)
        memcpy(text, bytes.data, length);
    else if (text)
        transcode(d, text, &length, error);
    return text;
}

static bool is_upper_windows_1252(int32_t code)
{
    for (unsigned byte = 0x80; code > 0xff && byte < 0xa0; byte++)
        if (from_windows_1252(byte) == code)
            return true;
    return code >= 0x80 && code <= 0xff;
}

/* Western words have their accents among plain letters, and seldom three in a row. Shift JIS has
 * its first bytes where Windows-1252 has controls and rare signs. */
bool qs_name_is_garbled(const char *name, qs_error *warning)
{
    decoder d = {{(const unsigned char *)name, strlen(name)}, 0, 1};
    int run = 0, upper = 0, letters = 0;
    bool is_garbled = false;
    while (d.at < d.bytes.size) {
        int32_t code = next_narrow(&d);
        run = is_upper_windows_1252(code) ? run + 1 : 0;
        upper += run > 0;
        letters += ((code | 32) >= 'a' && (code | 32) <= 'z') || (run == 0 && code >= 0x800);
        is_garbled |= run >= 3 || (code >= 0x80 && code < 0xa0) || code == 0x192 || code == 0x2c6;
    }
    if (!is_garbled && (upper < 2 || letters > 0))
        return false;
    qs_error_set(warning,
                 "names such as '%.60s' look garbled: the file may be in Windows-1251, GBK or "
                 "Shift JIS; save it as UTF-8",
                 name);
    return true;
}

bool qs_text_starts_with(qs_bytes bytes, const char *word)
{
    enum { START_BYTES = 256 };
    char text[3 * START_BYTES]; /* a byte of Windows-1252 takes up to three */
    size_t length = 0;
    bytes.size = bytes.size < START_BYTES ? bytes.size : START_BYTES;
    if (!transcode(decoder_for(bytes), text, &length, NULL))
        return false;
    qs_span start = {text, text + length}, first;
    return qs_next_word(&start, &first) && qs_span_is(first, word);
}
