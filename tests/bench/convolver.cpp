// convolver <inputs> <outputs> <response frames> <block>: zita-convolver's CPU ns per frame.
// It is the best of several rounds, with and without the library's vector mode.
#include <zita-convolver.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <unistd.h>
#include <vector>

enum { ROUND_FRAMES = 6 * Convproc::MAXPART, ROUNDS = 8 };

static double cpu_ns()
{
    timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return 1e9 * now.tv_sec + now.tv_nsec;
}

static double frame_ns(int inputs, int outputs, int block, std::vector<float> &noise, int options)
{
    Convproc convolver;
    convolver.set_options(options | Convproc::OPT_FFTW_MEASURE);
    if (convolver.configure(inputs, outputs, noise.size(), block, block, Convproc::MAXPART, 1))
        exit(1);
    for (int input = 0; input < inputs; input++)
        for (int output = 0; output < outputs; output++)
            if (convolver.impdata_create(input, output, 1, noise.data(), 0, noise.size()))
                exit(1);
    convolver.start_process(0, SCHED_OTHER);
    usleep(300000); // work whose thread has not started would be done at the wrong time
    double best = 1e30;
    for (int round = 0; round < ROUNDS; round++) {
        double start = cpu_ns();
        for (int at = 0; at < ROUND_FRAMES; at += block) {
            for (int input = 0; input < inputs; input++)
                std::copy_n(&noise[at % (noise.size() - block)], block, convolver.inpdata(input));
            convolver.process(true);
        }
        best = std::min(best, (cpu_ns() - start) / ROUND_FRAMES);
    }
    return best;
}

int main(int argc, char **argv)
{
    if (argc != 5)
        return 1;
    int inputs = atoi(argv[1]), outputs = atoi(argv[2]), block = atoi(argv[4]);
    std::vector<float> noise(atoi(argv[3]));
    for (float &sample : noise)
        sample = 0.01 * (drand48() - 0.5);
    printf("%g\n", std::min(frame_ns(inputs, outputs, block, noise, 0),
                            frame_ns(inputs, outputs, block, noise, Convproc::OPT_VECTOR_MODE)));
}
