/* Cold water shrinks as it warms. So two states, called *twins*, may have the same p and rho, or
 * the same T and s. Newton's method finds whichever is nearer to its guess. Therefore every fast
 * way leaves these states to rgl_twins.c, which chooses as docs/properties.md says. */
#ifndef RGL_TWINS_H
#define RGL_TWINS_H

#include "rgl_formulas.h"

RGL_INLINE int rgl_has_twins(const rgl_table *table, int pair) {
    return (pair == RGL_P_RHO || pair == RGL_T_S) && table->hottest_twin > 0;
}

/* One bit for each lane whose state has the inputs, but may not be the twin that is due. */
RGL_INLINE unsigned may_be_wrong_twin(const rgl_table *table, int pair, const core *c) {
    if (pair == RGL_P_RHO) return v_lanes(v_less(c->v_h, v_all(0.0)));
    return v_lanes(v_less(c->T, v_all(table->hottest_twin)));
}

#endif
