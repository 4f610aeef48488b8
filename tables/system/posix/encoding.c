/* encoding.h on POSIX. */
#include "tables/system/encoding.h"

#include <iconv.h>

text_decoder *open_decoder(const char *encoding) {
    iconv_t opened = iconv_open("UTF-8", encoding);
    return (intptr_t)opened == -1 ? NULL : (text_decoder *)opened;
}

void close_decoder(text_decoder *decoder) {
    iconv_close((iconv_t)decoder);
}

size_t decode_some(text_decoder *decoder, span *bytes, char *into, size_t room) {
    char *from = (char *)bytes->start, *out = into;
    iconv((iconv_t)decoder, &from, &bytes->size, &out, &room);
    bytes->start = from;
    return (size_t)(out - into);
}
