#include "dsp/orthogonal.h"

static double dot(const double *a, const double *b, int size)
{
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += a[i] * b[i];
    return sum;
}

bool qs_orthonormalise(double *rows, int stride, int row, int size)
{
    double *vector = rows + row * stride;
    for (int pass = 0; pass < 2; pass++)
        for (const double *before = rows; before < vector; before += stride) {
            double overlap = dot(vector, before, size);
            for (int i = 0; i < size; i++)
                vector[i] -= overlap * before[i];
        }
    double length = sqrt(dot(vector, vector, size));
    for (int i = 0; i < size && length > 1e-6; i++)
        vector[i] /= length;
    return length > 1e-6;
}
