/* The status of a state that lies beyond the table. rgl_solve.c and the stages share this. */
#ifndef RGL_EDGE_H
#define RGL_EDGE_H

#include "rgl_internal.h"

/* Rounding, as from a change of units, does not put a state out of range. */
#define RGL_INPUT_ROUNDING 1e-13

RGL_INLINE int rgl_is_moved(double given, double held) {
    return fabs(held - given) > RGL_INPUT_ROUNDING * fabs(held);
}

/* Where an inversion has stopped, and whether an end of the x axis or of the range of y held it. */
typedef struct {
    double p, T, y;
    int x_pinned, y_pinned;
} rgl_stop;

/* By how much that state may miss the inputs, and still be their answer. A true state on the edge
 * may lie past the table's edge by the table's error. An input that is itself an axis has none. */
RGL_INLINE double rgl_allowed_miss(const rgl_table *table, int pair, const rgl_stop *at) {
    const int mesh = table->data.mesh, gives_y = rgl_gives(pair, rgl_input(mesh, 1));
    if ((at->x_pinned && rgl_gives_x(mesh, pair)) || (at->y_pinned && gives_y))
        return RGL_INPUT_ROUNDING;
    return table->data.edge_slack > 1e-11 ? table->data.edge_slack : 1e-11;
}

RGL_INLINE int rgl_is_between(double value, double low, double high, double slack) {
    return value > low * (1 + slack) && value < high * (1 - slack);
}

/* The status if it misses them by more. The edge is a cut, such as the melting line, unless it is
 * one of the limits that the config gave. */
RGL_INLINE int rgl_status_beyond(const rgl_table *table, const rgl_stop *at) {
    const rgl_data_1 *data = &table->data;
    if (data->cut_status == RGL_OUT_OF_RANGE) return RGL_OUT_OF_RANGE;
    const int on_limit_of_y =
        data->mesh != RGL_P_T && (at->y <= table->y.low || at->y >= table->y.high);
    const int cut = at->y_pinned && !on_limit_of_y &&
                    rgl_is_between(at->T, data->T_min, data->T_max, data->edge_slack) &&
                    (data->mesh != RGL_RHO_E ||
                     rgl_is_between(at->p, data->p_min, data->p_max, data->edge_slack));
    return cut ? data->cut_status : RGL_OUT_OF_RANGE;
}

#endif
