#include "scene/readers/stated.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "scene/files/binary.h"

#define INCH_M 0.0254
enum { HEAD_BYTES = 1 << 20, TAIL_BYTES = 256 };

static qs_bytes from(qs_bytes bytes, size_t start)
{
    start = QS_MIN(start, bytes.size);
    return (qs_bytes){bytes.data + start, bytes.size - start};
}

/* What follows the first `mark` near the start; empty if there is none. */
static qs_bytes after(qs_bytes bytes, const char *mark, size_t length)
{
    for (size_t i = 0; i + length <= QS_MIN(bytes.size, HEAD_BYTES); i++)
        if (bytes.data[i] == (unsigned char)*mark && memcmp(bytes.data + i, mark, length) == 0)
            return from(bytes, i + length);
    return from(bytes, bytes.size);
}

#define AFTER(bytes, literal) after(bytes, literal, sizeof(literal) - 1)

/* Takes the text up to a line break off the front. */
static qs_span take_line(qs_bytes *bytes)
{
    size_t length = 0;
    while (length < bytes->size && bytes->data[length] != '\n' && bytes->data[length] != '\r')
        length++;
    qs_span line = {(const char *)bytes->data, (const char *)bytes->data + length};
    *bytes = from(*bytes, length + 1 + qs_bytes_start_with(from(*bytes, length), "\r\n"));
    return qs_span_trimmed(line);
}

static bool check_length(qs_bytes bytes, size_t at, qs_error *error)
{
    double stated =
        bytes.size >= at + 4 ? (double)qs_binary_unsigned(bytes.data + at, 4, false) : 0;
    return (stated > 0 && stated <= (double)bytes.size) ||
           qs_fail(error, "the file is cut off: it has %zu of %.0f bytes", bytes.size,
                   fmax(stated, (double)at + 4));
}

/* A property is its name, three more strings, and the value. */
static double fbx_property(qs_bytes binary, qs_bytes text, double absent)
{
    while (binary.size >= 5 && *binary.data == 'S')
        binary = from(from(binary, 5), (size_t)qs_binary_unsigned(binary.data + 1, 4, false));
    if (binary.size >= 9 && *binary.data == 'D')
        return qs_binary_real(binary.data + 1, 8, false);
    if (binary.size >= 5 && *binary.data == 'I')
        return (int32_t)qs_binary_unsigned(binary.data + 1, 4, false);
    qs_span line = take_line(&text), last = {line.end, line.end};
    while (last.at > line.at && last.at[-1] != ',')
        last.at--;
    double value;
    return qs_span_number(qs_span_trimmed(last), &value, NULL) ? value : absent;
}

#define FBX_PROPERTY(bytes, length, name, absent)                                                  \
    fbx_property(AFTER(bytes, "S" length "\0\0\0" name), AFTER(bytes, "\"" name "\""), absent)

static void read_fbx(qs_bytes bytes, qs_stated *stated)
{
    double axis = FBX_PROPERTY(bytes, "\006", "UpAxis", 1);
    double unit_cm = FBX_PROPERTY(bytes, "\017", "UnitScaleFactor", 1);
    stated->up_axis = axis == 0 || axis == 2 ? (int)axis : 1;
    stated->up_axis += FBX_PROPERTY(bytes, "\012", "UpAxisSign", 1) < 0 ? 3 : 0;
    stated->unit_m = (unit_cm > 1e-6 && unit_cm < 1e6 ? unit_cm : 1) / 100;
}

/* The master scale is inches per unit, or 1 from programs that do not care. Assimp divides by it.
 */
static bool read_3ds(qs_bytes bytes, qs_stated *stated, qs_error *error)
{
    qs_bytes chunk = AFTER(bytes, "\0\001\012\0\0\0");
    double inches = chunk.size >= 4 ? qs_binary_real(chunk.data, 4, false) : 1;
    stated->has_up = false;
    stated->has_unit = inches > 1e-4 && inches < 1e6 && inches != 1;
    stated->unit_m = stated->has_unit ? inches * inches * INCH_M : 1;
    return qs_bytes_start_with(bytes, "MM") ? check_length(bytes, 2, error)
                                            : qs_fail(error, "it does not start as 3DS does");
}

static bool read_dxf(qs_bytes bytes, qs_stated *stated, qs_error *error)
{
    /* By $INSUNITS: none, inches, feet, miles, mm, cm, m, km, then yards at 10 and dm at 14. */
    static const double units_m[] = {0,    INCH_M, 12 * INCH_M, 1609.344,           1e-3,
                                     1e-2, 1,      1e3,         [10] = 36 * INCH_M, [14] = 0.1};
    if (qs_bytes_start_with(bytes, "AutoCAD Binary DXF"))
        return qs_fail(error, "it is binary");
    qs_bytes rest = AFTER(bytes, "$INSUNITS");
    take_line(&rest);
    take_line(&rest);
    double code = 0;
    bool is_listed =
        qs_span_number(take_line(&rest), &code, NULL) && code >= 0 && code < (int)QS_COUNT(units_m);
    stated->has_up = false;
    stated->has_unit = is_listed && units_m[(int)code] > 0;
    stated->unit_m = stated->has_unit ? units_m[(int)code] : 1;
    qs_bytes tail = from(bytes, bytes.size - QS_MIN(bytes.size, TAIL_BYTES));
    return AFTER(tail, "EO").size > 0 || qs_fail(error, "the file is cut off before its EOF");
}

bool qs_read_stated(qs_format_kind kind, qs_bytes bytes, qs_stated *stated, qs_error *error)
{
    *stated = (qs_stated){1, true, true, 1};
    if (kind == QS_FORMAT_FBX)
        read_fbx(bytes, stated);
    if (kind == QS_FORMAT_3DS)
        return read_3ds(bytes, stated, error);
    if (kind == QS_FORMAT_DXF)
        return read_dxf(bytes, stated, error);
    return !qs_bytes_start_with(bytes, "glTF") || check_length(bytes, 8, error);
}
