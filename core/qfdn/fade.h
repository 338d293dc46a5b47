/* The curve of every crossfade in a network: from 0 to 1, level at both ends. */
#ifndef QS_QFDN_FADE_H
#define QS_QFDN_FADE_H

static inline int qs_qfdn_fade_frames(double rate_hz)
{
    return 1 + (int)(0.03 * rate_hz);
}

static inline double qs_qfdn_fade(int frame, int frames)
{
    double t = frame < frames ? (double)frame / frames : 1;
    return t * t * (3 - 2 * t);
}

#endif
