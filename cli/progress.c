/* Draws and erases the progress bar. */
#include "progress.h"

#include "base/system.h"
#include "tables/system/files.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#define ERASE_LINE "\r\x1b[K"

enum { BAR_WIDTH = 30 };
static const double FIRST_DELAY = 1.0, REDRAW_DELAY = 0.1;

static bool is_enabled;
static atomic_bool is_drawn;
static double start_time, next_time;

static bool draw(const char *text) {
    return write_all(standard_file(STANDARD_ERROR), span_of(text)) == WRITTEN;
}

void progress_enable(bool enabled) {
    progress_clear();
    is_enabled = enabled && enable_escapes(standard_file(STANDARD_ERROR));
    start_time = np_seconds();
    next_time = start_time + FIRST_DELAY;
}

void progress_show(const char *phase, double fraction) {
    if (!is_enabled || np_seconds() < next_time)
        return;
    double now = np_seconds();
    next_time = now + REDRAW_DELAY;
    char line[128], bar[BAR_WIDTH + 1] = {0};
    for (int at = 0; at < BAR_WIDTH; at++)
        bar[at] = at + 1 <= fraction * BAR_WIDTH ? '#' : '-';
    if (fraction < 0)
        snprintf(line, sizeof line, ERASE_LINE "%-8s %.0f s", phase, now - start_time);
    else
        snprintf(line, sizeof line, ERASE_LINE "%-8s [%s] %3.0f%%  %.0f s", phase, bar,
                 100 * fraction, now - start_time);
    is_drawn = draw(line);
}

void progress_clear(void) {
    if (atomic_exchange(&is_drawn, false))
        draw(ERASE_LINE);
}
