/* A table of modes, ringing. There is no latency, and the output does not depend on how the frames
 * are divided between calls. A bank that has rung out costs nothing until it is excited again. */
#ifndef QS_RENDER_MODE_BANK_H
#define QS_RENDER_MODE_BANK_H

#include "render/mode_kernel.h"

typedef struct qs_mode_bank qs_mode_bank;

/* A silent bank. It holds a reference to the table, which must not grow any more. */
qs_mode_bank *qs_mode_bank_new(qs_mode_table *table, qs_simd_level level, qs_error *error);

/* Another silent bank of the same modes. */
qs_mode_bank *qs_mode_bank_twin(const qs_mode_bank *bank, qs_error *error);

void qs_mode_bank_free(qs_mode_bank *bank);

const qs_mode_table *qs_mode_bank_table(const qs_mode_bank *bank);

/* Sets a silent bank ringing as `from` does, in the modes that have the same frequency in both. */
void qs_mode_bank_inherit(qs_mode_bank *bank, const qs_mode_bank *from);

/* From the next frame on, adds every mode at `strength` times its stated amplitude. */
void qs_mode_bank_strike(qs_mode_bank *bank, double strength);

bool qs_mode_bank_is_silent(const qs_mode_bank *bank);

void qs_mode_bank_clear(qs_mode_bank *bank);

/* Writes up to QS_MODE_BLOCK frames for each of the table's channels. A NULL input is silence. */
void qs_mode_bank_run(qs_mode_bank *bank, const float *input, qs_mode_block *outputs, int frames);

#endif
