/* What the command says about a run, on standard error. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "query/query.h"

/* The one line that says which points, columns, metric and box are used. */
void say_what_is_used(const job *work);

void print_stats(const job *work, double read_seconds, double total_seconds);

#endif
