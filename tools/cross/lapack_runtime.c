/* The two routines that would tie LAPACK to gfortran's run-time library. On Windows that library
 * changes the mode of the standard streams as it loads, which garbles `pd -stderr`. */
#include <stddef.h>
#include <string.h>

void lapack_refuse(void) __asm__("xerbla_");
void lapack_join(size_t length, char *joined, size_t first_length, const char *first,
                 size_t second_length, const char *second) __asm__("_gfortran_concat_string");

/* LAPACK's own prints and ends the process. The caller learns of the bad argument from `info`. */
void lapack_refuse(void)
{
}

/* Fortran's `first // second`, cut or padded with blanks. */
void lapack_join(size_t length, char *joined, size_t first_length, const char *first,
                 size_t second_length, const char *second)
{
    memset(joined, ' ', length);
    for (size_t i = 0; i < length && i < first_length + second_length; i++)
        joined[i] = *(i < first_length ? first + i : second + (i - first_length));
}
