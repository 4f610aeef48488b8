/* What there is to say about a table. The library words each message, and its caller shows it.
 * An option stands in backquotes, as in `columns` or `decimal comma`, for the caller to spell. */
#ifndef TABLES_REPORT_H
#define TABLES_REPORT_H

#include "tables/base/text.h"

#include <stdatomic.h>

typedef enum message_kind {
    MESSAGE_FAULT,  /* the table is damaged, or has two likely readings */
    MESSAGE_MISUSE, /* the options make no sense for it */
    MESSAGE_FACT    /* what was converted or left out */
} message_kind;

/* The calls may come from any thread, but never two at once. */
typedef struct report report;
struct report {
    const char *name; /* starts each message, unless it is NULL */
    void (*say)(report *self, message_kind kind, span text);
    /* The fraction is negative if the end is unknown. Setting `has_failed` stops the reading. */
    void (*show_progress)(report *self, double fraction);
    atomic_bool has_failed;
};

/* Only the first failure is said, as later ones follow from it. `line` may be 0. */
void report_message(report *log, message_kind kind, uint64_t line, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#define report_fault(log, line, ...) report_message(log, MESSAGE_FAULT, line, __VA_ARGS__)
#define note_in(log, ...) report_message(log, MESSAGE_FACT, 0, __VA_ARGS__)

/* Each is false, for `return fail_in(...)`. */
#define fail_in(log, line, ...) (report_fault(log, line, __VA_ARGS__), false)
#define fail_misuse(log, ...) (report_message(log, MESSAGE_MISUSE, 0, __VA_ARGS__), false)

/* A number of bytes for a message, such as "1.5 GiB". */
typedef struct size_text {
    char text[32];
} size_text;

size_text describe_size(double bytes);

#endif
