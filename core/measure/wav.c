/* Microsoft's RIFF WAVE, with WAVE_FORMAT_EXTENSIBLE for more than two channels. */
#include "measure/wav.h"

#include "base/file.h"
#include "base/memory.h"

#include <stdint.h>
#include <string.h>

enum { FORMAT_FLOAT = 3, FORMAT_EXTENSIBLE = 0xfffe, BUFFER_BYTES = 1 << 15 };

void qs_recording_free(qs_recording *recording)
{
    for (int channel = 0; channel < QS_MAX_CHANNELS; channel++)
        qs_free(recording->channels[channel]);
    *recording = (qs_recording){0};
}

typedef struct {
    size_t size;
    unsigned char bytes[BUFFER_BYTES];
} buffer;

static void put_number(buffer *out, uint32_t value, int bytes)
{
    for (int i = 0; i < bytes; i++)
        out->bytes[out->size++] = (unsigned char)(value >> 8 * i);
}

static void put_bytes(buffer *out, const char *bytes, size_t count)
{
    memcpy(out->bytes + out->size, bytes, count);
    out->size += count;
}

static void put_header(buffer *out, const qs_recording *recording)
{
    uint32_t channels = (uint32_t)recording->channel_count;
    uint32_t rate = (uint32_t)lround(recording->rate_hz);
    uint32_t data_bytes = 4 * channels * (uint32_t)recording->frames;
    uint32_t extension = channels > 2 ? 22 : 0;
    put_bytes(out, "RIFF", 4);
    put_number(out, 50 + extension + data_bytes, 4);
    put_bytes(out, "WAVEfmt ", 8);
    put_number(out, 18 + extension, 4);
    put_number(out, extension ? FORMAT_EXTENSIBLE : FORMAT_FLOAT, 2);
    put_number(out, channels, 2);
    put_number(out, rate, 4);
    put_number(out, 4 * channels * rate, 4);
    put_number(out, 4 * channels, 2);
    put_number(out, 32, 2);
    put_number(out, extension, 2);
    if (extension) {
        put_number(out, 32, 2);
        put_number(out, 0, 4); /* no channel is tied to a speaker */
        put_number(out, FORMAT_FLOAT, 4);
        put_bytes(out, "\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71", 12);
    }
    put_bytes(out, "fact", 4);
    put_number(out, 4, 4);
    put_number(out, (uint32_t)recording->frames, 4);
    put_bytes(out, "data", 4);
    put_number(out, data_bytes, 4);
}

static bool write_all(qs_new_file *file, const qs_recording *recording, qs_task *task,
                      qs_error *error)
{
    buffer out = {0};
    put_header(&out, recording);
    for (size_t frame = 0; frame < recording->frames; frame++) {
        for (int channel = 0; channel < recording->channel_count; channel++) {
            uint32_t bits = 0;
            memcpy(&bits, &recording->channels[channel][frame], sizeof bits);
            put_number(&out, bits, 4);
        }
        if (out.size + sizeof(float[QS_MAX_CHANNELS]) <= BUFFER_BYTES)
            continue;
        if (!qs_new_file_write(file, out.bytes, out.size, error) ||
            !qs_task_continue(task, (double)frame / (double)recording->frames, error))
            return false;
        out.size = 0;
    }
    return qs_new_file_write(file, out.bytes, out.size, error);
}

bool qs_recording_write(const qs_recording *recording, const char *path, qs_task *task,
                        qs_error *error)
{
    qs_new_file file;
    bool written = (4.0 * recording->channel_count * (double)recording->frames < 4e9 ||
                    qs_fail(error, "a WAV file holds 4 GB at most")) &&
                   qs_new_file_open(&file, path, error) &&
                   qs_new_file_close(&file, write_all(&file, recording, task, error), error);
    return written || qs_fail(error, "%.300s: %.200s", path, error->text);
}
