/* Rooms with upright walls between a level floor and ceiling. Their paths are those of the floor
 * plan, each combined with every number of bounces between floor and ceiling, so only the plan
 * needs searching. A rectangular plan needs no search at all. */
#ifndef QS_EARLY_PRISM_H
#define QS_EARLY_PRISM_H

#include "base/task.h"
#include "early/collector.h"

typedef struct qs_prism qs_prism;

typedef enum { QS_FORM_ANY, QS_FORM_PRISM, QS_FORM_BOX } qs_form;

qs_form qs_form_of(const qs_geometry *geometry);

/* Turns a search between points inside a prism into one of the plan, whose finds go to the
 * collector with all their bounces. Run it, or qs_prism_add_box, before freeing the prism. */
qs_prism *qs_prism_new(qs_search *search, qs_collector *collector, qs_error *error);
void qs_prism_free(qs_prism *prism);

bool qs_prism_add_box(qs_prism *prism, qs_task *task, qs_error *error);

#endif
