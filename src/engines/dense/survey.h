/* What a sample of the pairs says about a search: a few probes from one set, against a sample of
 * the other. The planner chooses by these shares of all pairs. */
#ifndef NP_DENSE_SURVEY_H
#define NP_DENSE_SURVEY_H

#include "engines/dense/axes.h"
#include "engines/dense/narrow.h"
#include "input/query.h"

enum { NP_MAX_PROBES = 48 };

/* The pairs that a query wants: for each point, the nearest `partners` within its radius. */
typedef struct np_need {
    np_query_kind kind;
    const double *radii; /* point i of the first set has radii[i * radius_stride] */
    size_t radius_stride;
    double partners; /* on average. INFINITY for all */
    bool own_limits; /* whether the points' limits may differ */
} np_need;

typedef struct np_survey {
    size_t counts[2]; /* of the probes and of the sample, as are the next two */
    uint32_t *rows[2];
    np_codes codes[2];
    bool one_set;
    double limits[NP_MAX_PROBES]; /* the distance that each probe's wanted pairs are within */

    double screened; /* those that the tiles, which work in floats, let through */
    double passing;  /* those that the codes cannot rule out */
    double unsure;   /* those of them that must be measured only to be dropped or counted */
    double near;     /* those that a tree would compare, roughly */
    double reach;    /* the mean length within which a probe has its partners */
} np_survey;

/* `sets` are those of the probes and of the sample. */
bool np_take_survey(np_problem *problem, const np_coder *coder, const size_t sets[2],
                    const np_need *need, np_survey *survey);

void np_free_survey(np_call *call, const np_survey *survey);

/* The shares of the pairs that a screen would not rule out, as wide codes and as narrow ones. */
typedef struct np_passing {
    double wide, narrow;
    double narrow_share; /* that suits those: see narrow.h */
} np_passing;

/* For a projection of this size, or if that is all the axes for none. `kernels` may be NULL. */
np_passing np_share_passing(np_call *call, const np_coder *coder, const np_narrow_kernels *kernels,
                            const np_axes *axes, size_t size, const np_survey *survey);

#endif
