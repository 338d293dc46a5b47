/* From the grid's eigenpairs to the room's modes. */
#ifndef QS_MODAL_REFINE_H
#define QS_MODAL_REFINE_H

#include "modal/eigenpairs.h"
#include "modal/grid.h"

/* How hard a mode presses on one material. A soft wall has (dphi/dn / k)^2 in place of phi^2. */
typedef struct {
    double total;   /* the surface integral of phi^2, in 1/m */
    double head_on; /* the same weighted by the squared cosine of the angle of incidence */
} qs_contact;

/* Any mixture of the vectors of a repeated eigenvalue is one too, but only some mixtures decay as
 * one mode when walls absorb unequally. This picks those that keep the axes apart. */
bool qs_refine_repeats(const qs_grid *grid, qs_eigenpairs *list, qs_task *task, qs_error *error);

/* k^2 with the grid's dispersion taken out. */
double qs_refine_eigenvalue(const qs_grid *grid, const qs_eigenpair *pair);

/* Writes a contact for each of the geometry's materials. */
void qs_refine_contacts(const qs_grid *grid, const qs_eigenpair *pair, qs_contact *contacts);

#endif
