/* Words messages, and passes them on. */
#include "tables/base/report.h"

#include "tables/base/buffer.h"

#include <inttypes.h>
#include <stdio.h>

void report_message(report *log, message_kind kind, uint64_t line, const char *format, ...) {
    if (kind != MESSAGE_FACT && atomic_exchange(&log->has_failed, true))
        return;
    buffer text = {0};
    if (log->name && line > 0)
        buffer_print(&text, "%s, line %" PRIu64 ": ", log->name, line);
    else if (log->name)
        buffer_print(&text, "%s: ", log->name);
    va_list arguments;
    va_start(arguments, format);
    buffer_print_list(&text, format, arguments);
    va_end(arguments);
    log->say(log, kind, buffer_span(&text));
    buffer_free(&text);
}

size_text describe_size(double bytes) {
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    size_t unit = 0;
    for (; bytes >= 1024 && unit + 1 < COUNT_OF(units); unit++)
        bytes /= 1024;
    size_text size;
    snprintf(size.text, sizeof size.text, "%.4g %s", bytes, units[unit]);
    return size;
}
