/* The defaults follow the limits of the process's job and its CPUs. Wine keeps no such limits, so
 * this program answers the library's questions to the system itself. */
#include <nearpair.h>
#include <stdbool.h>
#include <string.h>
#include <windows.h>

#include "support/check.h"

enum {
    CPUS = 80,
    RATE_ENABLED = 0x1,
    RATE_IS_WEIGHT = 0x2,
    RATE_IS_CAP = 0x4,
    RATE_IS_RANGE = 0x10
};

static JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits;
static DWORD rate_flags, rate;
static DWORD_PTR allowed_cpus = UINT64_MAX;

static BOOL query_job(HANDLE job, JOBOBJECTINFOCLASS kind, void *answer, DWORD size, DWORD *used) {
    const DWORD rate_control[] = {rate_flags, rate};
    bool is_rate = kind == JobObjectCpuRateControlInformation;
    CHECK(is_rate || kind == JobObjectExtendedLimitInformation, "a question of kind %d", kind);
    CHECK(!job && !used && size == (is_rate ? sizeof rate_control : sizeof limits),
          "a bad question");
    memcpy(answer, is_rate ? (const void *)rate_control : &limits, size);
    return TRUE;
}

static BOOL get_affinity(HANDLE process, DWORD_PTR *allowed, DWORD_PTR *all) {
    (void)process;
    *allowed = allowed_cpus;
    *all = UINT64_MAX;
    return TRUE;
}

static DWORD count_cpus(WORD group) {
    return group == ALL_PROCESSOR_GROUPS ? CPUS : 64;
}

/* The linker takes these in place of the imports. */
__typeof__(query_job) *job_import __asm__("__imp_QueryInformationJobObject") = query_job;
__typeof__(get_affinity) *affinity_import __asm__("__imp_GetProcessAffinityMask") = get_affinity;
__typeof__(count_cpus) *count_import __asm__("__imp_GetActiveProcessorCount") = count_cpus;

static void expect_threads(DWORD flags, DWORD value, size_t due) {
    rate_flags = flags;
    rate = value;
    size_t found = nearpair_default_threads();
    CHECK(found == due, "%zu threads, not %zu", found, due);
}

static void expect_budget(DWORD flags, DWORDLONG limit) {
    limits.BasicLimitInformation.LimitFlags = flags;
    size_t found = nearpair_default_memory_budget();
    CHECK(found == (size_t)(0.8 * (double)limit), "a budget of %zu", found);
}

int main(void) {
    unsetenv("NEARPAIR_THREADS");
    expect_threads(0, 0, CPUS);
    expect_threads(RATE_ENABLED | RATE_IS_WEIGHT, 5, CPUS);
    expect_threads(RATE_ENABLED | RATE_IS_CAP, 300, 3);
    expect_threads(RATE_ENABLED | RATE_IS_RANGE, MAKELONG(100, 5000), CPUS / 2);
    allowed_cpus = 0xB00000001;
    expect_threads(0, 0, 4);
    expect_threads(RATE_ENABLED | RATE_IS_CAP, 1, 1);

    MEMORYSTATUSEX machine = {.dwLength = sizeof machine};
    CHECK(GlobalMemoryStatusEx(&machine), "the machine's memory is unknown");
    limits.ProcessMemoryLimit = 300 << 20;
    limits.JobMemoryLimit = 200 << 20;
    expect_budget(0, machine.ullTotalPhys);
    expect_budget(JOB_OBJECT_LIMIT_PROCESS_MEMORY, 300 << 20);
    expect_budget(JOB_OBJECT_LIMIT_PROCESS_MEMORY | JOB_OBJECT_LIMIT_JOB_MEMORY, 200 << 20);
    return 0;
}
