/* Points that come as a row of texts, as in every format that is not binary. */
#ifndef TABLES_TEXT_ROW_H
#define TABLES_TEXT_ROW_H

#include "tables/columns/columns.h"

/* Reports a coordinate that is empty or not a number, with `advice` if that is not NULL. */
void report_bad_value(report *log, uint64_t line, const selection *chosen, size_t index, span text,
                      const char *advice);

/* Adds the point in a row of texts, one for each column, taken from the stream's last line. */
bool add_text_row(const stream *input, const read_options *options, const selection *chosen,
                  const span *fields, point_set *points);

#endif
