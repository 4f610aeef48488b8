/* Finds the converter, runs it with no shell, and sees that it ends. */
#include "read/converter/converter.h"

#include "base/report.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#if defined(__linux__)
#include <sys/prctl.h>
#elif defined(__APPLE__)
#include <mach-o/dyld.h>
#endif

#define PROGRAM "nearpair-convert"
#define PROTOCOL "2"

/* The converter's descriptors, by number. What its libraries print goes to a log. */
enum { REQUESTS, OUTPUT_LOG, ERROR_LOG, INPUT_FILE, ANSWER, DESCRIPTORS };
enum { NOT_STARTED = 127, COPY_BYTES = 1 << 16, LOG_TAIL_BYTES = 1 << 10 };

typedef struct converter {
    pid_t id; /* 0 once it has ended */
    int log;
    const converted_format *format;
    size_t memory_budget;
} converter;

/* It has no name, so nothing is left behind however the command ends. */
static int open_temporary(void) {
    const char *folder = getenv("TMPDIR");
    buffer path = {0};
    buffer_print(&path, "%s/nearpair-XXXXXX", folder && *folder ? folder : "/tmp");
    buffer_string(&path);
    int descriptor = mkstemp(path.data);
    if (descriptor >= 0)
        unlink(path.data);
    buffer_free(&path);
    return descriptor;
}

/* The libraries need to seek, so a pipe or a decoded file is copied first. */
static int open_seekable(stream *input, size_t memory_budget) {
    if (!input->below && input->size != UNKNOWN_SIZE && stream_remaining(input) == input->size &&
        lseek(input->descriptor, 0, SEEK_CUR) == (off_t)input->pulled)
        return dup(input->descriptor);
    int copy = open_temporary();
    uint64_t copied = 0;
    for (span bytes; copy >= 0 && (bytes = stream_peek(input, COPY_BYTES)).size > 0;) {
        ssize_t size = write(copy, bytes.start, bytes.size);
        if (size < 0)
            break;
        stream_advance(input, (size_t)size);
        if ((copied += (uint64_t)size) > memory_budget) { /* the folder may be in memory */
            report_failure(STATUS_FAILED, input->name, 0,
                           "a copy of it needs more than the memory budget of %s: give a plain "
                           "file, or raise --memory-budget",
                           describe_size((double)memory_budget).text);
            break;
        }
    }
    if (copy < 0 || stream_peek(input, 1).size > 0)
        report_failure(STATUS_FAILED, input->name, 0, "cannot copy it to a temporary file: %s",
                       strerror(errno));
    return copy;
}

static bool find_beside_command(char path[PATH_MAX]) {
#ifdef __APPLE__
    char own[PATH_MAX];
    if (_NSGetExecutablePath(own, &(uint32_t){sizeof own}) != 0)
        return false;
#else
    const char *own = "/proc/self/exe";
#endif
    char *slash = realpath(own, path) ? strrchr(path, '/') : NULL;
    if (!slash || slash + 1 + sizeof PROGRAM > path + PATH_MAX)
        return false;
    memcpy(slash + 1, PROGRAM, sizeof PROGRAM);
    return access(path, R_OK) == 0;
}

_Noreturn static void become_converter(const char **arguments, const int given[DESCRIPTORS],
                                       pid_t parent) {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent)
        _exit(NOT_STARTED);
    signal(SIGINT, SIG_IGN); /* Ctrl-C is for the command to answer */
    signal(SIGTERM, SIG_DFL);
    int moved[DESCRIPTORS];
    for (int at = 0; at < DESCRIPTORS; at++)
        moved[at] = fcntl(given[at], F_DUPFD_CLOEXEC, DESCRIPTORS);
    for (int at = 0; at < DESCRIPTORS; at++)
        if (moved[at] < 0 || dup2(moved[at], at) < 0)
            _exit(NOT_STARTED);
    execvp(arguments[0], (char *const *)arguments);
    dprintf(ERROR_LOG, "%s: %s\n", arguments[0], strerror(errno));
    _exit(NOT_STARTED);
}

static pid_t start(const stream *input, const converted_format *format, const read_options *options,
                   const int descriptors[DESCRIPTORS]) {
    char path[PATH_MAX], budget[24], threads[24];
    snprintf(budget, sizeof budget, "%zu", options->memory_budget);
    snprintf(threads, sizeof threads, "%zu", options->threads);
    const char *python = getenv("NEARPAIR_PYTHON"), *arguments[16] = {0}, **next = arguments;
    bool is_beside = find_beside_command(path), has_python = python && *python;
    if (has_python)
        *next++ = python;
    if (has_python && !is_beside) {
        *next++ = "-P"; /* nothing is imported from the current folder */
        *next++ = "-m";
    }
    *next++ = is_beside ? path : has_python ? "nearpair_convert" : PROGRAM;
    const char *request[] = {PROTOCOL,
                             format->name,
                             format->title,
                             input->name,
                             options->layer ? options->layer : "",
                             options->is_other ? "--other-layer" : "--layer",
                             options->decimal == MARK_COMMA ? "," : ".",
                             wants_frames(options) ? "all" : "first",
                             budget,
                             threads};
    memcpy((void *)next, (const void *)request, sizeof request);
    pid_t parent = getpid(), child = fork();
    if (child == 0)
        become_converter(arguments, descriptors, parent);
    return child;
}

static int wait_for(converter *self) {
    int status = 0;
    while (self->id > 0 && waitpid(self->id, &status, 0) < 0 && errno == EINTR)
        continue;
    self->id = 0;
    return status;
}

/* The converter words its own failures. This is for when it could not. */
static void explain_end(const converter *self, const char *file, int status) {
    char bytes[LOG_TAIL_BYTES];
    off_t end = lseek(self->log, 0, SEEK_END);
    ssize_t size =
        pread(self->log, bytes, sizeof bytes, end > LOG_TAIL_BYTES ? end - LOG_TAIL_BYTES : 0);
    span tail = {bytes, size > 0 ? (size_t)size : 0}, last = span_of("it said nothing");
    for (span rest = tail; rest.size > 0;) {
        span line = trim(take_line(&rest));
        last = line.size > 0 ? line : last;
    }
    if (contains(tail, "memory allocation") || contains(tail, "bad_alloc") ||
        contains(tail, "MemoryError") || contains(tail, "out of memory"))
        report_failure(STATUS_FAILED, file, 0,
                       "reading it needs more than the memory budget of %s (--memory-budget)",
                       describe_size((double)self->memory_budget).text);
    else if (WIFSIGNALED(status))
        report_failure(STATUS_FAILED, file, 0,
                       "it may be damaged: the library that reads it as %s stopped (%s)",
                       self->format->title, strsignal(WTERMSIG(status)));
    else
        report_failure(STATUS_FAILED, file, 0,
                       "it is %s, which needs " PROGRAM " and Python 3.11 or later, but that did "
                       "not run (%.*s): pip install 'nearpair[formats]', or name a Python that has "
                       "it in NEARPAIR_PYTHON",
                       self->format->title, (int)last.size, last.start);
}

/* Nothing reads past a whole answer, so the end of the pipe is a failure. */
static size_t pull_answer(stream *answer, char *into, size_t room) {
    ssize_t size;
    do
        size = read(answer->descriptor, into, room);
    while (size < 0 && errno == EINTR);
    if (size > 0)
        return (size_t)size;
    explain_end(answer->state, answer->name, wait_for(answer->state));
    return 0;
}

static bool open_pipe(int ends[2]) {
    if (pipe(ends) != 0)
        return false;
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
#ifdef F_SETPIPE_SZ
    fcntl(ends[0], F_SETPIPE_SZ, 1 << 20); /* a batch passes in fewer turns */
#endif
    return true;
}

static void close_if_open(int *descriptor) {
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

bool read_converted(stream *input, const converted_format *format, const read_options *options,
                    point_set *points) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    return fail_in(input->name, 0, "a fuzzer starts no process");
#endif
    int file = open_seekable(input, options->memory_budget), log = open_temporary();
    int requests[2] = {-1, -1}, answers[2] = {-1, -1};
    log = log >= 0 ? log : open("/dev/null", O_RDWR | O_CLOEXEC);
    converter *self = allocate(1, sizeof *self);
    *self = (converter){-1, log, format, options->memory_budget};
    if (exit_status() == STATUS_DONE && open_pipe(requests) && open_pipe(answers))
        self->id = start(input, format, options, (int[]){requests[0], log, log, file, answers[1]});
    bool ok =
        self->id > 0 || fail_in(input->name, 0, "cannot start " PROGRAM ": %s", strerror(errno));
    close_if_open(&requests[0]);
    close_if_open(&answers[1]);
    stream answer = {.name = input->name,
                     .pull = pull_answer,
                     .state = self,
                     .descriptor = answers[0],
                     .size = UNKNOWN_SIZE};
    ok = ok && read_answer(&answer, requests[1], options, points);
    if (self->id > 0)
        kill(self->id, SIGKILL); /* it has nothing to tidy, and Python is slow to leave */
    wait_for(self);
    stream_close(&answer);
    close_if_open(&requests[1]);
    close_if_open(&answers[0]);
    close_if_open(&file);
    close_if_open(&log);
    return ok;
}
