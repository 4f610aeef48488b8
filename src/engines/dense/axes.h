/* Principal axes, and codes projected onto them: a few numbers that still bound a distance from
 * below, in L2.
 *
 * Let Q hold the axes as rows, divided by a bound on their spectral norm. Then I - Q'Q is R'R for
 * some R, whether or not the axes are orthogonal, and
 *
 *     |u - v|^2 = |Q(u - v)|^2 + |R(u - v)|^2 >= |Qu - Qv|^2 + (|Ru| - |Rv|)^2.
 *
 * So a point becomes Qu and the one number |Ru|, the root of |u|^2 - |Qu|^2. That is as long as u,
 * and keeps its step. The products that give Qu are exact, so only the new rounding adds an error.
 */
#ifndef NP_DENSE_AXES_H
#define NP_DENSE_AXES_H

#include "engines/dense/codes.h"

enum {
    NP_LEAST_PROJECTION = 16, /* numbers for each point, the residual length among them */
    NP_MAX_PROJECTION = 256,
    NP_AXES_SAMPLE = 1024
};

/* Start with all zeros. */
typedef struct np_axes {
    size_t count;
    np_codes codes;
    double spectral_norm;
} np_axes;

/* Finds more axes in a sample of some points, until they suffice for a projection of this size. */
bool np_find_axes(np_call *call, const np_coder *coder, const np_codes *points, size_t count,
                  size_t size, np_axes *axes);

/* The shape and the error of projected codes, with no room for any. */
np_codes np_projection_of(const np_codes *from, size_t size);

/* Projects one point, which keeps its number. */
void np_project_point(const np_coder *coder, const np_axes *axes, const np_codes *from,
                      size_t point, const np_codes *to);

bool np_project(np_call *call, const np_coder *coder, const np_axes *axes, const np_codes *from,
                size_t count, size_t size, np_codes *to);

#endif
