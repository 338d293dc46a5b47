#include "check.h"
#include "scene/readers/stated.h"

static bool read_converted(qs_reading *reading, qs_bytes bytes)
{
    reading->is_converted = true;
    return qs_read_obj(reading, bytes);
}

/* What is read here of a file for Assimp, and of what Assimp makes of it. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    qs_bytes bytes = {data, size};
    for (qs_format_kind kind = QS_FORMAT_GLTF; kind <= QS_FORMAT_DXF; kind++) {
        qs_stated stated;
        qs_error error = {""};
        if (qs_read_stated(kind, bytes, &stated, &error))
            REQUIRE(stated.unit_m > 0 && stated.up_axis >= 0 && stated.up_axis < 6);
        else
            REQUIRE(error.text[0]);
    }
    return fuzz_model(read_converted, bytes);
}
