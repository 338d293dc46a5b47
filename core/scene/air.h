/* Absorption of sound by air, after ISO 9613-1. */
#ifndef QS_SCENE_AIR_H
#define QS_SCENE_AIR_H

/* For a pure tone at one standard atmosphere. */
double qs_air_db_per_m(double hz, double celsius, double humidity_percent);

#endif
