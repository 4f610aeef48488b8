/* The default budget and thread count follow the cgroup's limits. The linker sends fopen here, so
 * the library sees only the files that each case writes into a temporary folder. */
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "nearpair.h"
#include "support/check.h"

enum { PATH_SIZE = 4096, MOST_FILES = 4 };

typedef FILE *open_fn(const char *, const char *);
open_fn real_open __asm__("__real_fopen");
open_fn open_under_root __asm__("__wrap_fopen");

static char root[PATH_SIZE / 2];

FILE *open_under_root(const char *path, const char *mode) {
    char moved[PATH_SIZE];
    snprintf(moved, sizeof moved, "%s%s", root, path);
    return real_open(moved, mode);
}

static void write_file(const char *folder, const char *name, const char *text) {
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%s%s/%s", root, folder, name);
    for (char *slash = strchr(path + strlen(root), '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *stream = real_open(path, "w");
    CHECK(stream && fprintf(stream, "%s\n", text) > 0 && fclose(stream) == 0, "%s failed", path);
}

static int remove_entry(const char *path, const struct stat *file, int kind, struct FTW *place) {
    (void)file, (void)kind, (void)place;
    return remove(path);
}

typedef struct machine {
    const char *name;
    const char *groups;               /* /proc/self/cgroup */
    const char *files[MOST_FILES][2]; /* a path under /sys/fs/cgroup, and its text */
    size_t budget, threads;           /* 0 for what they are without cgroups */
} machine;

#define V1_NO_LIMIT "9223372036854771712"

static const machine machines[] = {
    {"v2, no limit", "0::/job", {{"job/memory.max", "max"}, {"job/memory.high", "max"}}},
    {"v2, max under high",
     "0::/job",
     {{"job/memory.max", "1000000"}, {"job/memory.high", "2000000"}},
     .budget = 800000},
    {"v2, high under max",
     "0::/job",
     {{"job/memory.max", "3000000"}, {"job/memory.high", "2000000"}},
     .budget = 1600000},
    {"v2, a parent's high, and not a sibling's",
     "0::/user/job",
     {{"user/job/memory.high", "max"},
      {"user/memory.high", "5000000"},
      {"user/other/memory.high", "1000"},
      {"job/memory.high", "1000"}},
     .budget = 4000000},
    {"v2, a container with its own namespace",
     "0::/",
     {{"memory.high", "1000000"}, {"cpu.max", "50000 100000"}},
     .budget = 800000,
     .threads = 1},
    {"v2, a sub-group in a container without one",
     "0::/docker/id/job",
     {{"memory.max", "9000000"}, {"job/memory.max", "1000000"}},
     .budget = 800000},
    {"v1, no limit",
     "4:memory:/job",
     {{"memory/job/memory.limit_in_bytes", V1_NO_LIMIT},
      {"memory/job/memory.stat", "cache 4096\nhierarchical_memory_limit " V1_NO_LIMIT}}},
    {"v1, a host",
     "5:pids:/other\n4:hugetlb,memory:/job\n0::/",
     {{"memory/job/memory.limit_in_bytes", "1000000"},
      {"memory/other/memory.limit_in_bytes", "1000"}},
     .budget = 800000},
    {"v1, a container, and not a group inside it",
     "4:memory:/docker/id",
     {{"memory/memory.limit_in_bytes", "2000000"}, {"memory/docker/memory.limit_in_bytes", "1000"}},
     .budget = 1600000},
    {"v1, a sub-group in a container",
     "4:memory:/docker/id/job\n3:cpu,cpuacct:/docker/id/job",
     {{"memory/memory.limit_in_bytes", "9000000"},
      {"memory/job/memory.limit_in_bytes", "1000000"},
      {"cpu/job/cpu.cfs_quota_us", "100000"},
      {"cpu/job/cpu.cfs_period_us", "100000"}},
     .budget = 800000,
     .threads = 1},
    {"v1, a sub-group's parent in a container",
     "4:memory:/pods/pod/id/batch/job",
     {{"memory/memory.limit_in_bytes", "9000000"},
      {"memory/batch/memory.limit_in_bytes", "3000000"},
      {"memory/batch/job/memory.limit_in_bytes", V1_NO_LIMIT},
      {"memory/job/memory.limit_in_bytes", "1000"}},
     .budget = 2400000},
    {"v1, a limit above the container",
     "4:memory:/pods/pod/id",
     {{"memory/memory.limit_in_bytes", V1_NO_LIMIT},
      {"memory/memory.stat", "rss 8192\nhierarchical_memory_limit 1000000\ntotal_rss 8192"}},
     .budget = 800000},
    {"lines and files that make no sense", "memory\n4:memory\n0::", {{"memory.high", "lots"}}},
};

static void make_root(void) {
    const char *temporary = getenv("TMPDIR");
    snprintf(root, sizeof root, "%s/nearpair-XXXXXX", temporary ? temporary : "/tmp");
    CHECK(mkdtemp(root), "%s cannot be made", root);
}

static void check_machine(const machine *given) {
    note(NOTE_CASE, "%s", given->name);
    make_root();
    size_t wanted_budget = given->budget ? given->budget : nearpair_default_memory_budget();
    size_t wanted_threads = given->threads ? given->threads : nearpair_default_threads();
    write_file("/proc/self", "cgroup", given->groups);
    for (size_t at = 0; at < MOST_FILES && given->files[at][0]; at++)
        write_file("/sys/fs/cgroup", given->files[at][0], given->files[at][1]);
    size_t budget = nearpair_default_memory_budget(), threads = nearpair_default_threads();
    nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    CHECK(budget == wanted_budget, "the budget is %zu, not %zu", budget, wanted_budget);
    CHECK(threads == wanted_threads, "%zu threads, not %zu", threads, wanted_threads);
}

int main(void) {
    unsetenv("NEARPAIR_THREADS");
    for (size_t at = 0; at < LENGTH(machines); at++)
        check_machine(&machines[at]);
    return 0;
}
