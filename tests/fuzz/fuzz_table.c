#include "check.h"
#include "scene/tables/table.h"

/* Whatever table is read can also be applied, unless its row for "all" is odd. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static qs_scene_settings settings;
    static qs_table table;
    qs_error error = {""};
    qs_scene_settings_init(&settings);
    qs_table_init(&table, size % 4 ? QS_ABSORPTION : QS_SCATTERING, &settings);
    if (qs_table_read(&table, "mat_a.csv", (qs_bytes){data, size}, &error))
        REQUIRE(qs_table_apply(&table, NULL, &settings, &error) ||
                qs_table_find(&table, "all")->fault[0]);
    else
        REQUIRE(error.text[0]);
    qs_table_free(&table);
    return 0;
}
