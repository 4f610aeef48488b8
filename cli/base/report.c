/* Prints messages, each as one line that is safe to show on a terminal. */
#include "base/report.h"

#include "base/buffer.h"
#include "base/progress.h"
#include "system/files.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>

static verbosity chosen_level;
static atomic_int first_status;

void report_start(verbosity level) {
    chosen_level = level;
    first_status = STATUS_DONE;
}

int exit_status(void) {
    return first_status;
}

static void say(const char *label, uint64_t line, const char *format, va_list arguments) {
    buffer raw = {0}, shown = {0};
    buffer_print(&raw, "nearpair: ");
    if (label && line > 0)
        buffer_print(&raw, "%s, line %" PRIu64 ": ", label, line);
    else if (label)
        buffer_print(&raw, "%s: ", label);
    buffer_print_list(&raw, format, arguments);
    buffer_append_visible(&shown, buffer_span(&raw));
    if (chosen_level != SAY_NOTHING) {
        progress_clear();
        buffer_append(&shown, "\n", 1);
        write_all(standard_file(STANDARD_ERROR), buffer_span(&shown));
    }
    buffer_free(&raw);
    buffer_free(&shown);
}

void report_failure(int status, const char *file, uint64_t line, const char *format, ...) {
    int none = STATUS_DONE;
    if (!atomic_compare_exchange_strong(&first_status, &none, status))
        return;
    va_list arguments;
    va_start(arguments, format);
    say(file, line, format, arguments);
    va_end(arguments);
}

void note(const char *format, ...) {
    if (chosen_level == SAY_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    say(NULL, 0, format, arguments);
    va_end(arguments);
}

void warning(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say("warning", 0, format, arguments);
    va_end(arguments);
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
