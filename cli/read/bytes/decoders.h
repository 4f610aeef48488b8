/* Layers that turn compressed or UTF-16 input into plain bytes. Each leaves other input alone. */
#ifndef CLI_DECODERS_H
#define CLI_DECODERS_H

#include "read/bytes/stream.h"

bool decode_gzip(stream *input);

/* Also drops a byte-order mark. */
void decode_unicode(stream *input);

#endif
