/* player <library> (<patch> <rate> <frames> <output>)...
 * Plays patches of the working folder in libpd, and writes their channels as interleaved floats. A
 * multi-instance libpd takes two, on a thread each. The first loads the library, and is freed when
 * it ends; the second plays beside it, and keeps its last quarter until the first is gone. */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>

/* Declared here, so that the linters need no libpd. */
int libpd_init(void);
void libpd_set_printhook(void (*hook)(const char *));
void libpd_add_to_search_path(const char *path);
int libpd_init_audio(int inputs, int outputs, int rate);
void *libpd_openfile(const char *name, const char *folder);
void libpd_closefile(void *patch);
int libpd_process_float(int ticks, const float *input, float *output);
void *libpd_new_instance(void);
void libpd_set_instance(void *instance);
void libpd_free_instance(void *instance);

enum { CHANNELS = 16, TICK = 64 };

typedef struct {
    const char *library;
    char **arguments;
    sem_t *opened, *halfway, *ended; /* each is posted once */
    sem_t *before_opening, *before_end;
} player;

static void print(const char *text)
{
    (void)fputs(text, stdout);
}

static void wait_for(sem_t *event)
{
    if (event)
        sem_wait(event);
}

static void announce(sem_t *event)
{
    if (event)
        sem_post(event);
}

static void play_ticks(long ticks, FILE *file)
{
    for (long tick = 0; tick < ticks; tick++) {
        float silence = 0, output[CHANNELS * TICK];
        libpd_process_float(1, &silence, output);
        if (fwrite(output, sizeof output, 1, file) != 1)
            abort();
    }
}

static void *play(void *argument)
{
    const player *p = argument;
    wait_for(p->before_opening);
#ifdef PDINSTANCE
    void *instance = libpd_new_instance();
    libpd_set_instance(instance);
#endif
    libpd_add_to_search_path(p->library);
    libpd_init_audio(0, CHANNELS, (int)strtol(p->arguments[1], NULL, 10));
    void *patch = libpd_openfile(p->arguments[0], ".");
    FILE *file = fopen(p->arguments[3], "wb");
    if (!patch || !file)
        abort();
    announce(p->opened);
    long ticks = strtol(p->arguments[2], NULL, 10) / TICK;
    play_ticks(ticks / 2, file);
    announce(p->halfway);
    play_ticks(ticks / 4, file);
    wait_for(p->before_end);
    play_ticks(ticks - ticks / 2 - ticks / 4, file);
#ifdef PDINSTANCE
    libpd_free_instance(instance);
#else
    libpd_closefile(patch);
#endif
    announce(p->ended);
    return fclose(file) == 0 ? NULL : argument;
}

int main(int count, char **arguments)
{
    if (count != 6 && count != 10)
        return 2;
    libpd_set_printhook(print);
    libpd_init();
    if (count == 6)
        return play(&(player){arguments[1], arguments + 2}) != NULL;

    sem_t opened, halfway, ended;
    sem_init(&opened, 0, 0);
    sem_init(&halfway, 0, 0);
    sem_init(&ended, 0, 0);
    player first = {arguments[1], arguments + 2, .opened = &opened, .ended = &ended,
                    .before_end = &halfway};
    player second = {arguments[1], arguments + 6, .halfway = &halfway, .before_opening = &opened,
                     .before_end = &ended};
    pthread_t thread;
    if (pthread_create(&thread, NULL, play, &first) != 0)
        return 1;
    void *failed = play(&second), *also_failed = NULL;
    pthread_join(thread, &also_failed);
    return failed || also_failed;
}
