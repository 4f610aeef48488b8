/* Handles signals and deletes unfinished files. */
#include "base/interrupt.h"

#include "base/progress.h"
#include "base/text.h"

#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { SIGNAL_STATUS_BASE = 128 };

static atomic_bool is_deferred;
static atomic_int waiting_signal;
static const char *_Atomic temporaries[2]; /* the results and the plot */

static void clean_up(void) {
    for (size_t at = 0; at < COUNT_OF(temporaries); at++) {
        const char *path = temporaries[at];
        if (path)
            unlink(path);
    }
    progress_clear();
}

void abandon(int status) {
    clean_up();
    _exit(status);
}

/* A shell stops its loop or script only if the signal itself ended the command: an exit status of
 * 130 tells it that the command has dealt with Ctrl-C. */
static _Noreturn void end_by_signal(int number) {
    clean_up();
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    signal(number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL); /* it is blocked inside its own handler */
    raise(number);
    _exit(SIGNAL_STATUS_BASE + number); /* a container's first process survives its own signals */
}

static void on_signal(int number) {
    bool is_repeat = atomic_exchange(&waiting_signal, number) != 0;
    if (is_repeat || !is_deferred)
        end_by_signal(number);
}

void catch_signals(void) {
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, inherited;
    /* An ignored signal stays ignored: nohup and a script's background jobs rely on that. */
    for (size_t at = 0; at < COUNT_OF(endings); at++)
        if (sigaction(endings[at], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            sigaction(endings[at], &action, NULL);
    /* A closed pipe and a file size limit are handled where the write fails. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void defer_signals(bool deferred) {
    is_deferred = deferred;
    if (!deferred && is_interrupted())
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

void add_temporary(const char *path) {
    replace_temporary(NULL, path);
}

void drop_temporary(const char *path) {
    replace_temporary(path, NULL);
}
