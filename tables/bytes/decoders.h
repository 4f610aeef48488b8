/* Layers that turn compressed or encoded input into UTF-8. Each leaves other input alone. */
#ifndef TABLES_DECODERS_H
#define TABLES_DECODERS_H

#include "tables/bytes/stream.h"

bool decode_gzip(stream *input);

/* A byte-order mark, which is dropped, outranks `encoding`. That may be NULL. */
bool decode_unicode(stream *input, const char *encoding);

#endif
