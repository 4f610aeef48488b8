/* Layers that turn compressed or encoded input into UTF-8. Each leaves other input alone. */
#ifndef TABLES_DECODERS_H
#define TABLES_DECODERS_H

#include "tables/bytes/stream.h"

bool decode_gzip(stream *input);

/* A byte-order mark outranks `encoding`. NULL stands for UTF-8. */
const char *stated_encoding(span start, const char *encoding, size_t *mark_size);

/* Drops any mark. */
bool decode_unicode(stream *input, const char *encoding);

#endif
