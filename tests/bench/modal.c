/* Prints the CPU seconds that the 50 lowest modes of a 35 x 25 x 15 grid take, from the room's
 * shape to their contacts with the walls, and then their eigenvalues on that grid. */
#include "modal/solution.h"

#include <stdio.h>
#include <time.h>

int main(void)
{
    qs_error error;
    const qs_geometry *room = qs_geometry_box((qs_vec3){7, 5, 3}, &error);
    clock_t start = clock();
    qs_modal_solution *solution =
        room ? qs_modal_solution_new(room, (qs_modal_plan){HUGE_VAL, 50, 0.2}, NULL, &error) : NULL;
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (!solution) {
        puts(error.text);
        return 1;
    }
    printf("%g\n", seconds);
    for (int i = 1; i <= solution->count; i++)
        printf("%.12g\n", solution->eigenpairs.pairs[i].value);
    qs_modal_solution_free(solution);
    qs_geometry_release(room);
    return 0;
}
