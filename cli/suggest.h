/* Finding the word that a mistyped one was meant to be. */
#ifndef CLI_SUGGEST_H
#define CLI_SUGGEST_H

#include "tables/base/text.h"

/* Start with only `typed` set, and offer every candidate. `best` stays NULL if none is close. */
typedef struct suggestion {
    span typed;
    const char *best;
    size_t distance;
} suggestion;

void offer(suggestion *search, const char *candidate);

/* Reports bad usage: an unknown `what`, with the best candidate, or else `advice`. */
void report_unknown(const suggestion *search, const char *what, const char *advice);

#endif
