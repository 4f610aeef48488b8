/* child.h on POSIX. */
#include "system/child.h"

#include "system/process.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
const bool CAN_REOPEN_NAMELESS = true;
#else
const bool CAN_REOPEN_NAMELESS = false;
#endif
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

const char *const SCRIPT_RUNNER = NULL;

/* The child's descriptors, by number. */
enum { REQUESTS, OUTPUT_LOG, ERROR_LOG, INPUT_FILE, ANSWER, DESCRIPTORS };
enum { NOT_STARTED = 127 };

static _Atomic pid_t child; /* 0 when there is none */

char *path_of_command(void) {
#ifdef __APPLE__
    char own[PATH_MAX];
    return _NSGetExecutablePath(own, &(uint32_t){sizeof own}) == 0 ? real_path(own) : NULL;
#else
    return real_path("/proc/self/exe");
#endif
}

char *temporary_folder(void) {
    char *folder = copy_setting("TMPDIR");
    return folder ? folder : strdup("/tmp");
}

bool open_pipe(file_handle ends[2]) {
    int made[2];
    if (pipe(made) != 0)
        return false;
    for (int end = 0; end < 2; end++) {
        fcntl(made[end], F_SETFD, FD_CLOEXEC);
        ends[end] = made[end];
    }
#ifdef F_SETPIPE_SZ
    fcntl(made[0], F_SETPIPE_SZ, 1 << 20); /* a batch passes in fewer turns */
#endif
    return true;
}

_Noreturn static void become_child(const char *const *arguments, const child_files *files,
                                   pid_t parent) {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent)
        _exit(NOT_STARTED);
    signal(SIGINT, SIG_IGN); /* Ctrl-C is for the command to answer */
    signal(SIGTERM, SIG_DFL);
    file_handle nothing = open_device("/dev/null"),
                log = files->log != NO_FILE ? files->log : nothing;
    const file_handle given[DESCRIPTORS] = {
        files->requests, log, log, files->input != NO_FILE ? files->input : nothing, files->answer};
    int moved[DESCRIPTORS];
    for (int at = 0; at < DESCRIPTORS; at++)
        moved[at] = fcntl((int)given[at], F_DUPFD_CLOEXEC, DESCRIPTORS);
    for (int at = 0; at < DESCRIPTORS; at++)
        if (moved[at] < 0 || dup2(moved[at], at) < 0)
            _exit(NOT_STARTED);
    execvp(arguments[0], (char *const *)arguments);
    dprintf(ERROR_LOG, "%s: %s\n", arguments[0], strerror(errno));
    _exit(NOT_STARTED);
}

bool start_child(const char *const *arguments, const child_files *files) {
    pid_t parent = getpid(), forked = fork();
    if (forked == 0)
        become_child(arguments, files, parent);
    child = forked > 0 ? forked : 0;
    return forked > 0;
}

void kill_child(void) {
    pid_t running = child;
    siginfo_t ignored;
    if (running && kill(running, SIGKILL) == 0) /* until it has ended, it may yet create a file */
        waitid(P_PID, (id_t)running, &ignored, WEXITED | WNOWAIT);
}

const char *wait_for_child(void) {
    pid_t ending = child;
    child = 0; /* first, since its number may pass to another process once it is waited for */
    int status = 0;
    while (ending && waitpid(ending, &status, 0) < 0 && errno == EINTR)
        continue;
    return WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : NULL;
}
