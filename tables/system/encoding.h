/* Converts text to UTF-8 with the system's own converter: iconv, or on Windows its code pages. */
#ifndef TABLES_ENCODING_H
#define TABLES_ENCODING_H

#include "tables/base/text.h"

enum { UTF8_GROWTH = 4 }; /* the most bytes that one byte can become */

typedef struct text_decoder text_decoder;

/* NULL if the system knows no such encoding. */
text_decoder *open_decoder(const char *encoding);
void close_decoder(text_decoder *decoder);

/* Takes whole characters off the front of `bytes`, and returns the size that it wrote. It takes
 * none if the first is cut short, or is not of the encoding. */
size_t decode_some(text_decoder *decoder, span *bytes, char *into, size_t room);

#endif
