/* encoding.h on Windows, which has no iconv. A decoder is the number of a code page. */
#include "tables/system/encoding.h"

#include "tables/system/windows/wide.h"

enum { UTF16_LE = 1200, UTF16_BE = 1201, ISO_8859 = 28590, STEP = 1 << 14 };

text_decoder *open_decoder(const char *encoding) {
    static const struct {
        const char *names;
        UINT page;
    } named[] = {{"utf-8|utf8", CP_UTF8},
                 {"utf-16|utf-16le", UTF16_LE},
                 {"utf-16be", UTF16_BE},
                 {"latin1|latin-1", ISO_8859 + 1},
                 {"shift_jis|shift-jis|sjis", 932},
                 {"gbk|gb2312", 936},
                 {"gb18030", 54936},
                 {"euc-kr", 949},
                 {"big5", 950},
                 {"koi8-r", 20866},
                 {"macintosh|macroman", 10000}};
    span name = span_of(encoding);
    uint64_t page = 0;
    bool is_iso = strip_one(&name, "iso-8859-");
    if ((is_iso || strip_one(&name, "cp|windows-")) && read_count(name, &page))
        page += is_iso ? ISO_8859 : 0;
    for (size_t at = 0; at < COUNT_OF(named); at++)
        page = is_word(name, named[at].names) ? named[at].page : page;
    bool is_known = page == UTF16_LE || page == UTF16_BE || IsValidCodePage((UINT)page);
    return is_known ? (text_decoder *)page : NULL;
}

void close_decoder(text_decoder *decoder) {
    (void)decoder;
}

static int widen_bytes(UINT page, const char *bytes, int size, wchar_t *wide) {
    if (page != UTF16_LE && page != UTF16_BE)
        return MultiByteToWideChar(page, MB_ERR_INVALID_CHARS, bytes, size, wide, STEP);
    memcpy(wide, bytes, (size_t)size);
    for (int at = 0; page == UTF16_BE && at < size / 2; at++)
        wide[at] = __builtin_bswap16(wide[at]);
    return size % 2 == 0 ? size / 2 : 0;
}

/* The calls take all or nothing, so it tries less and less until it ends with a whole character. */
size_t decode_some(text_decoder *decoder, span *bytes, char *into, size_t room) {
    wchar_t wide[STEP];
    size_t most = room / UTF8_GROWTH < STEP ? room / UTF8_GROWTH : STEP;
    for (int size = (int)(bytes->size < most ? bytes->size : most); size > 0; size--) {
        int units = widen_bytes((UINT)(uintptr_t)decoder, bytes->start, size, wide);
        int written = WideCharToMultiByte(CP_UTF8, WC_ERR_INVALID_CHARS, wide, units, into,
                                          size * UTF8_GROWTH, NULL, NULL);
        if (written > 0) {
            *bytes = span_after(*bytes, (size_t)size);
            return (size_t)written;
        }
    }
    return 0;
}
