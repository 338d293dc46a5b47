#include "check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_model(qs_read_ply, (qs_bytes){data, size});
}
