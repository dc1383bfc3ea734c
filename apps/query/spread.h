/* Terms that spread their one child over the ones of a *map*: the k-th one of the map gets bit k of
 * the child, and its zeros stay zeros. So the child has positions of its own. */
#ifndef DAB_QUERY_SPREAD_H
#define DAB_QUERY_SPREAD_H

#include "query/evaluator.h"

/* NULL without memory, which a child of NULL stands for too. */
dab_term *dab_spread_term(dab_formula *formula, dab_term *child, dab_vector *map);

dab_status dab_paint_spread(dab_evaluator *evaluator, const dab_scene *scene, const dab_term *term,
                            const dab_canvas *canvas, dab_brush brush);

#endif
