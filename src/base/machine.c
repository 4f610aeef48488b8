/* The default number of threads and the default memory budget. */
#include <stdlib.h>

#include "base/system.h"
#include "base/team.h"

size_t np_default_threads(double stale_seconds) {
    static _Atomic double quota, quota_read_at = -INFINITY;
    const char *setting = getenv("NEARPAIR_THREADS");
    long chosen = setting ? strtol(setting, NULL, 10) : 0;
    if (chosen > 0)
        return (size_t)np_min_size((size_t)chosen, NP_MAX_WORKERS);
    double now = np_seconds();
    if (now - quota_read_at >= stale_seconds) {
        quota = np_cpu_quota();
        quota_read_at = now;
    }
    return (size_t)np_max(1, np_min(np_min(np_allowed_cpus(), quota), NP_MAX_WORKERS));
}

size_t nearpair_default_threads(void) {
    return np_default_threads(-INFINITY);
}

size_t nearpair_default_memory_budget(void) {
    return (size_t)(0.8 * np_min(np_memory_limit(), (double)(SIZE_MAX / 2)));
}
