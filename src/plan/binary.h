/* Rows of zeros and ones, such as one-hot codes, whose pairs tie in masses. */
#ifndef NP_PLAN_BINARY_H
#define NP_PLAN_BINARY_H

#include "input/query.h"

/* Packs the one set of a new index, if its rows are such. Otherwise the result has no data. */
nearpair_points np_keep_as_bits(np_problem *problem);

/* Has `solve` answer for the rows as packed bits. It declines unless all are such. */
np_outcome np_answer_as_bits(np_problem *problem, np_query *query, np_method *solve);

#endif
