/* How many CPUs and how much memory this process may use, on Windows. Containers and batch systems
 * set their limits on the process's job. */
#include "base/system.h"

#include <windows.h>

/* JOBOBJECT_CPU_RATE_CONTROL_INFORMATION, which older MinGW headers give only in part. A rate is in
 * ten-thousandths of the whole machine. */
typedef struct {
    DWORD flags;
    union {
        DWORD cap;
        struct {
            WORD least, most;
        };
    };
} cpu_rate;

enum { RATE_ENABLED = 0x1, RATE_IS_CAP = 0x4, RATE_IS_RANGE = 0x10, WHOLE_MACHINE = 10000 };

/* A mask covers one group of up to 64 CPUs. A process that is not confined within its group may use
 * the other groups too. */
double np_allowed_cpus(void) {
    DWORD_PTR allowed, all;
    if (GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all) && allowed != all)
        return __builtin_popcountll(allowed);
    return GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}

double np_cpu_quota(void) {
    cpu_rate rate = {0};
    if (!QueryInformationJobObject(NULL, JobObjectCpuRateControlInformation, &rate, sizeof rate,
                                   NULL) ||
        !(rate.flags & RATE_ENABLED) || !(rate.flags & (RATE_IS_CAP | RATE_IS_RANGE)))
        return INFINITY;
    double share = rate.flags & RATE_IS_RANGE ? rate.most : rate.cap;
    return ceil(share * GetActiveProcessorCount(ALL_PROCESSOR_GROUPS) / WHOLE_MACHINE);
}

double np_memory_limit(void) {
    MEMORYSTATUSEX machine = {.dwLength = sizeof machine};
    double bytes = GlobalMemoryStatusEx(&machine) ? (double)machine.ullTotalPhys : INFINITY;
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION job = {0};
    if (!QueryInformationJobObject(NULL, JobObjectExtendedLimitInformation, &job, sizeof job, NULL))
        return bytes;
    if (job.BasicLimitInformation.LimitFlags & JOB_OBJECT_LIMIT_PROCESS_MEMORY)
        bytes = np_min(bytes, (double)job.ProcessMemoryLimit);
    if (job.BasicLimitInformation.LimitFlags & JOB_OBJECT_LIMIT_JOB_MEMORY)
        bytes = np_min(bytes, (double)job.JobMemoryLimit);
    return bytes;
}
