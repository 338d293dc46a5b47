#include "check.h"
#include "scene/tables/table.h"

/* Whatever table is read can also be applied. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static qs_scene_settings settings;
    static qs_table table;
    qs_error error = {""};
    qs_scene_settings_init(&settings);
    qs_table_init(&table, &settings);
    if (qs_table_read(&table, (qs_bytes){data, size}, &error))
        REQUIRE(qs_table_apply(&table, QS_ABSORPTION, &settings, &error));
    else
        REQUIRE(error.text[0]);
    return 0;
}
