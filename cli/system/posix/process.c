/* process.h on POSIX. */
#include "system/process.h"

#include "tables/base/text.h"

#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>

#include <unistd.h>
#include <wchar.h>

enum { SIGNAL_STATUS_BASE = 128 };

/* Each is opened the wrong way round, so that using it still fails. */
void reserve_standard_files(void) {
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++)
        if (fcntl(file, F_GETFD) < 0)
            open("/dev/null", file == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

void catch_endings(void (*handler)(int cause)) {
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART}, inherited;
    /* An ignored signal stays ignored: nohup and a script's background jobs rely on that. */
    for (size_t at = 0; at < COUNT_OF(endings); at++)
        if (sigaction(endings[at], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            sigaction(endings[at], &action, NULL);
    /* A closed pipe and a file size limit are handled where the write fails. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

/* A shell stops its loop or script only if the signal itself ended the command: an exit status of
 * 130 tells it that the command has dealt with Ctrl-C. */
void end_uncaught(int cause) {
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, cause);
    signal(cause, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL); /* it is blocked inside its own handler */
    raise(cause);
    _exit(SIGNAL_STATUS_BASE + cause); /* a container's first process survives its own signals */
}

char *copy_setting(const char *name) {
    const char *value = getenv(name);
    return value && *value ? strdup(value) : NULL;
}

void load_character_widths(void) {
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        setlocale(LC_CTYPE, "en_US.UTF-8"); /* which macOS always has */
}

size_t character_width(uint32_t character) {
    int cells = wcwidth((wchar_t)character);
    return cells < 0 ? 1 : (size_t)cells;
}
