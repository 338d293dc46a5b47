/* Opens a model, and prints the CPU time in ms and the growth of peak memory in MB. */
#include "scene/readers/read.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* getrusage would count the parent's memory too, which a forked child starts with. */
static double peak_mb(void)
{
    char line[256];
    double kilobytes = NAN;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        if (strncmp(line, "VmHWM:", 6) == 0)
            kilobytes = strtod(line + 6, NULL);
    if (status)
        fclose(status);
    return kilobytes / 1024;
}

int main(int argc, char **argv)
{
    qs_model_report report;
    qs_error error = {"give one model file"};
    double before_mb = peak_mb();
    clock_t start = clock();
    const qs_geometry *room =
        argc == 2 ? qs_geometry_load(argv[1], (qs_model_options){1, .fit_m = QS_FIT_AUTO}, NULL,
                                     &report, &error)
                  : NULL;
    if (!room) {
        fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    printf("%g %g\n", 1000.0 * (double)(clock() - start) / CLOCKS_PER_SEC, peak_mb() - before_mb);
    qs_geometry_release(room);
    return 0;
}
