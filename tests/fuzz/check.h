/* What the fuzz targets share. A fault is a crash, a leak, a hang, or a broken promise. */
#ifndef QS_FUZZ_CHECK_H
#define QS_FUZZ_CHECK_H

#include "scene/readers/read.h"

#include <stdint.h>
#include <stdlib.h>

#define REQUIRE(promise) ((promise) ? (void)0 : abort())

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Reads the bytes, tidies what that gives, and checks the geometry's contract. */
int fuzz_model(bool (*read)(qs_reading *reading, qs_bytes bytes), qs_bytes bytes);

#endif
