/* How many CPUs and how much memory this process may use, on POSIX. Only Linux has cgroups. */
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/system.h"

enum { PATH_SIZE = 1024 };

static FILE *open_in(const char *folder, const char *file) {
    char path[2 * PATH_SIZE];
    snprintf(path, sizeof path, "%s/%s", folder, file);
    return fopen(path, "re");
}

/* Reads up to two numbers from the first line that starts with `label`. Anything else, such as
 * "max" or -1, means no limit: infinity. */
static void read_limits(const char *folder, const char *file, const char *label, double limits[2]) {
    char line[128], none[] = "", *rest = none;
    FILE *stream = open_in(folder, file);
    if (stream) {
        while (rest == none && fgets(line, sizeof line, stream))
            if (strncmp(line, label, strlen(label)) == 0)
                rest = line + strlen(label);
        fclose(stream);
    }
    for (int field = 0; field < 2; field++) {
        long long value = strtoll(rest, &rest, 10);
        limits[field] = value > 0 ? (double)value : INFINITY;
    }
}

static double cpu_limit(const char *folder, bool unified) {
    double quota[2], period[2];
    read_limits(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", "", quota);
    if (isinf(quota[0]))
        return INFINITY;
    if (unified)
        return ceil(quota[0] / quota[1]);
    read_limits(folder, "cpu.cfs_period_us", "", period);
    return ceil(quota[0] / period[0]);
}

static double memory_limit(const char *folder, bool unified) {
    double own[2], further[2];
    read_limits(folder, unified ? "memory.max" : "memory.limit_in_bytes", "", own);
    if (unified) /* Past this the process is not killed, but is slowed almost to a halt. */
        read_limits(folder, "memory.high", "", further);
    else /* This includes the groups above a container, whose folders it cannot see. */
        read_limits(folder, "memory.stat", "hierarchical_memory_limit ", further);
    return np_min(own[0], further[0]);
}

static bool lists(const char *names, const char *name) {
    for (size_t length; *names; names += length + (names[length] == ',')) {
        length = strcspn(names, ",");
        if (length == strlen(name) && strncmp(names, name, length) == 0)
            return true;
    }
    return false;
}

static void name_folder(char folder[PATH_SIZE], const char *hierarchy, const char *group) {
    snprintf(folder, PATH_SIZE, "/sys/fs/cgroup/%s%s", hierarchy, group);
}

/* A container may be told its group's whole path, /docker/id/job, while only the part from
 * /docker/id down is mounted. So this drops leading names until the rest is a folder. */
static char *mounted_part(const char *hierarchy, char *group) {
    for (; *group; group += 1 + strcspn(group + 1, "/")) {
        char folder[PATH_SIZE];
        name_folder(folder, hierarchy, group);
        FILE *stream = open_in(folder, ".");
        if (stream) {
            fclose(stream);
            break;
        }
    }
    return group;
}

/* The least limit on the way from this process's cgroup up to the root, in version 1 or 2. */
static double cgroup_limit(const char *controller, double (*limit_of)(const char *, bool)) {
    double least = INFINITY;
    FILE *stream = fopen("/proc/self/cgroup", "re");
    if (!stream)
        return least;
    char line[PATH_SIZE - 64], folder[PATH_SIZE];
    while (fgets(line, sizeof line, stream)) {
        line[strcspn(line, "\n")] = 0;
        char *names = strchr(line, ':'), *group = names ? strchr(++names, ':') : NULL;
        if (!group)
            continue;
        *group++ = 0;
        bool unified = !*names;
        if (!unified && !lists(names, controller))
            continue;
        if (strcmp(group, "/") == 0)
            *group = 0;
        const char *hierarchy = unified ? "" : controller;
        for (group = mounted_part(hierarchy, group);;) {
            name_folder(folder, hierarchy, group);
            least = np_min(least, limit_of(folder, unified));
            char *last = strrchr(group, '/');
            if (!last)
                break;
            *last = 0;
        }
    }
    fclose(stream);
    return least;
}

static double process_limit(int resource) {
    struct rlimit limit;
    bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_set ? (double)limit.rlim_cur : INFINITY;
}

double np_allowed_cpus(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    return (double)sysconf(_SC_NPROCESSORS_ONLN);
}

double np_cpu_quota(void) {
    return cgroup_limit("cpu", cpu_limit);
}

double np_memory_limit(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    if (bytes <= 0)
        bytes = INFINITY;
    bytes = np_min(bytes, cgroup_limit("memory", memory_limit));
    return np_min(bytes, np_min(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA)));
}
