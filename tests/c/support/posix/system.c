/* The tests' system.h on POSIX. */
#include "support/system.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/check.h"

void check_in_child(void (*check)(void *context), void *context) {
    pid_t child = fork();
    CHECK(child >= 0, "no process for the test");
    if (child == 0) {
        check(context);
        _exit(0);
    }
    int status = 0;
    CHECK(waitpid(child, &status, 0) == child && status == 0, "the child's status is %d", status);
}

bool limit_memory(size_t bytes) {
    struct rlimit limit = {.rlim_cur = bytes, .rlim_max = bytes};
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0, "the address space cannot be limited");
    return true;
}
