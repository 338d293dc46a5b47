/* The Biot-Tolstoy-Medwin solution for rigid wedges, as the line integral of Svensson, Fred and
 * Vanderkooy (1999), summed plainly. It shares no code with the core. */
#ifndef QS_TESTS_EARLY_BTM_H
#define QS_TESTS_EARLY_BTM_H

typedef struct {
    double x, y, z;
} btm_point;

/* An upright edge that is centred on z = 0. The air reaches anticlockwise from its first face. */
typedef struct {
    double x, y;
    double face_deg, air_deg;
    double length_m; /* 0 for no ends */
} btm_wedge;

/* Both give the amplitude of the diffracted sound, where free sound has 1 at 1 m. */
double btm_once(const btm_wedge *wedge, btm_point source, btm_point receiver, double hz);
double btm_twice(const btm_wedge wedges[2], btm_point source, btm_point receiver, double hz);

#endif
