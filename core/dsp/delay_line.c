#include "dsp/delay_line.h"

#include "dsp/crossfader.h"

/* The oldest frames are never read, so that they can be faded when the line grows. */
enum { TAPER = 512 };

static size_t width(const qs_delay_line *line)
{
    return line->has_doubles ? sizeof(double) : sizeof(float);
}

static size_t bytes_for(const qs_delay_line *line, int frames)
{
    int size = frames + (-frames & (QS_CHUNK - 1));
    return width(line) * (line->extra_rows + 1) * (size + QS_DELAY_SPAN);
}

/* Growing by half keeps a slider from allocating at every step. */
static int grown_size(const qs_delay_line *line, int reach)
{
    return QS_MAX(reach + TAPER, line->size + line->size / 2);
}

/* With room to spare, since a slider may have moved on by the time the supply is filled. */
void qs_delay_line_ask(const qs_delay_line *line, int reach, qs_supply *supply)
{
    if (reach + TAPER > line->size)
        qs_supply_ask(supply, bytes_for(line, reach + TAPER),
                      bytes_for(line, grown_size(line, reach + reach / 4)));
}

/* Puts a row at the start of the longer line, oldest frame first. */
static void unroll(const qs_delay_line *line, int row, const qs_delay_line *grown)
{
    size_t each = width(line);
    const char *ring = (const char *)line->samples + each * row * qs_delay_line_stride(line);
    void *to = (char *)grown->samples + each * row * qs_delay_line_stride(grown);
    size_t older = each * (line->size - line->next);
    memcpy(to, ring + each * line->next, older);
    memcpy((char *)to + older, ring, each * line->next);
    for (int i = 0; i < TAPER; i++) {
        if (line->has_doubles)
            ((double *)to)[i] *= qs_smoothstep((float)i / TAPER);
        else
            ((float *)to)[i] *= qs_smoothstep((float)i / TAPER);
    }
    memcpy((char *)to + each * grown->size, to, each * QS_DELAY_SPAN);
}

bool qs_delay_line_reserve(qs_delay_line *line, int reach, qs_supply *supply, qs_error *error)
{
    if (reach + TAPER <= line->size)
        return true;
    qs_delay_line grown = *line;
    size_t bytes = bytes_for(line, grown_size(line, reach));
    grown.samples = qs_supply_take(supply, bytes_for(line, reach + TAPER), &bytes, error);
    if (!grown.samples)
        return false;
    grown.size = (int)(bytes / width(line) / (line->extra_rows + 1) - QS_DELAY_SPAN) & -QS_CHUNK;
    grown.next = line->size;
    for (int row = 0; line->samples && row <= line->extra_rows; row++)
        unroll(line, row, &grown);
    qs_supply_retire(supply, line->samples);
    *line = grown;
    return true;
}

void qs_delay_line_clear(qs_delay_line *line)
{
    if (line->samples)
        memset(line->samples, 0, bytes_for(line, line->size));
}

void qs_delay_line_free(qs_delay_line *line)
{
    qs_free(line->samples);
    line->samples = NULL;
    line->size = line->next = 0;
}
