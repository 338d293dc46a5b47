/* The image-source method: tries every chain of walls that face each other. */
#ifndef QS_EARLY_IMAGE_H
#define QS_EARLY_IMAGE_H

#include "base/task.h"
#include "early/chain.h"

enum { QS_MAX_IMAGES = 500000000 };

/* Reports every path up to `*reached`, which is the search's order unless one order alone would
 * take more than QS_MAX_IMAGES images. */
bool qs_image_search(const qs_search *search, int *reached, qs_task *task, qs_error *error);

#endif
