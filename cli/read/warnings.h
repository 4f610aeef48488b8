/* Warnings about points that were read as asked, but perhaps not as meant. */
#ifndef CLI_WARNINGS_H
#define CLI_WARNINGS_H

#include "read/reader.h"

void warn_of_likely_mistakes(const read_options *options, const point_set *points);

#endif
