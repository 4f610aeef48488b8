/* Handles signals and deletes unfinished files. */
#include "interrupt.h"

#include "messages.h"
#include "nearpair.h"
#include "progress.h"
#include "system/child.h"
#include "system/process.h"
#include "tables/base/buffer.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static atomic_bool is_deferred;
static atomic_int waiting_signal;
static const char
    *_Atomic temporaries[12]; /* more than a shapefile, a plot and their copies take */

static void clean_up(void) {
    kill_child();
    for (size_t at = 0; at < COUNT_OF(temporaries); at++) {
        const char *path = temporaries[at];
        if (path)
            remove_file(path);
    }
    progress_clear();
}

void run_out_of_memory(void) {
    clean_up();
    fprintf(stderr, "nearpair: out of memory: this process is limited to about %zu MiB\n",
            nearpair_default_memory_budget() >> 20);
    _Exit(STATUS_FAILED);
}

static _Noreturn void end_by_signal(int number) {
    clean_up();
    end_uncaught(number);
}

static void on_signal(int number) {
    bool is_repeat = atomic_exchange(&waiting_signal, number) != 0;
    if (is_repeat || !is_deferred)
        end_by_signal(number);
}

void catch_signals(void) {
    catch_endings(on_signal);
}

void defer_signals(bool deferred) {
    bool was_deferred = atomic_exchange(&is_deferred, deferred);
    if (!(deferred && was_deferred))
        end_if_interrupted();
}

void end_if_interrupted(void) {
    if (is_interrupted())
        end_by_signal(waiting_signal);
}

bool is_interrupted(void) {
    return waiting_signal != 0;
}

static void replace_temporary(const char *old_path, const char *new_path) {
    for (size_t at = 0; at < COUNT_OF(temporaries); at++)
        if (temporaries[at] == old_path) {
            temporaries[at] = new_path;
            return;
        }
}

file_handle create_temporary(char *pattern) {
    defer_signals(true);
    file_handle file = create_unique(pattern);
    if (file != NO_FILE)
        replace_temporary(NULL, pattern);
    defer_signals(false);
    return file;
}

void drop_temporary(const char *path) {
    replace_temporary(path, NULL);
    if (!is_deferred) /* a handler on another thread may still be using the path */
        end_if_interrupted();
}
