/* The paths from many moving sources to one moving receiver, in one room.
 *
 * The work has two halves. An update is quick: it tests the chains that are known at the present
 * poses. A search is slow, and finds new chains. Each may have a thread of its own:
 *
 *     one thread, as poses change and after each search:   qs_tracker_update(tracker, ...);
 *     another, while qs_tracker_wants_search(tracker):     qs_tracker_search(tracker, ...);
 *
 * In a simple room an update traces everything itself, and no search is asked for.
 * One thread that wants the exact sets at once calls qs_tracker_settle in their place. */
#ifndef QS_EARLY_TRACKER_H
#define QS_EARLY_TRACKER_H

#include "early/early.h"

typedef struct {
    qs_early_settings early;
    /* Applied to each set before it is culled, on both threads; qs_scatter_paths, or NULL. */
    bool (*weigh)(qs_path_set *paths, const qs_geometry *geometry, const qs_acoustics *acoustics,
                  qs_error *error);
    double cull_db; /* below the strongest */
    int most_paths; /* for each source, the strongest; 0 for no culling */
} qs_tracker_settings;

typedef struct {
    qs_path_set paths;      /* by delay, with directions in the room's frame */
    qs_early_report report; /* its shortest_ms is as fresh as the paths; the rest, as the search */
    uint64_t revision;      /* grows whenever the paths are written; 0 before that */
    bool complete;          /* they are those of a full trace */
} qs_tracked;

typedef struct qs_tracker qs_tracker;

/* The rays must outlive the tracker. Free it only while neither half runs. */
qs_tracker *qs_tracker_new(const qs_rays *rays, int source_count, qs_error *error);
void qs_tracker_free(qs_tracker *tracker);

/* The updating thread's functions. */

/* Copies both, but for the poses in `acoustics`. Call it before the first update, and then only
 * when one has changed, since it leaves every source to be searched again. */
void qs_tracker_configure(qs_tracker *tracker, const qs_acoustics *acoustics,
                          const qs_tracker_settings *settings);

/* Takes in what a search has found, and rewrites the set of each source for which anything has
 * changed. If a set is then incomplete, it asks for a search. */
bool qs_tracker_update(qs_tracker *tracker, const qs_pose *sources, const qs_pose *receiver,
                       qs_error *error);

/* Searches and updates until every set is complete. No other search may be running. */
bool qs_tracker_settle(qs_tracker *tracker, const qs_pose *sources, const qs_pose *receiver,
                       qs_task *task, qs_error *error);

/* Its contents hold until the next update. */
const qs_tracked *qs_tracker_source(const qs_tracker *tracker, int source);

bool qs_tracker_complete(const qs_tracker *tracker);

/* Any thread: whether an update has asked for a search that has not yet run. */
bool qs_tracker_wants_search(const qs_tracker *tracker);

/* The searching thread's function: runs the search that was asked for, if any. After a failure or
 * a cancellation the next update asks again. */
bool qs_tracker_search(qs_tracker *tracker, qs_task *task, qs_error *error);

#endif
