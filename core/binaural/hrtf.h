/* A set of head-related transfer functions, prepared for one sample rate.
 *
 * A set never changes, so any number of renderers on any threads may share it. It is freed with
 * its last reference.
 */
#ifndef QS_BINAURAL_HRTF_H
#define QS_BINAURAL_HRTF_H

#include "binaural/sofa.h"

typedef struct qs_hrtf qs_hrtf;

/* Long work. Returns one reference. */
qs_hrtf *qs_hrtf_new(const qs_hrirs *hrirs, double rate_hz, qs_task *task, qs_error *error);

/* Both accept NULL. */
qs_hrtf *qs_hrtf_retain(qs_hrtf *hrtf);
void qs_hrtf_release(qs_hrtf *hrtf);

#endif
