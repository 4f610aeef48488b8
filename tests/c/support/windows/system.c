/* The tests' system.h on Windows. */
#include "support/system.h"

#include <stdio.h>
#include <windows.h>

#include "support/check.h"

void check_in_child(void (*check)(void *context), void *context) {
    (void)check, (void)context;
    puts("skipped a call in a child: Windows has no fork");
}

bool limit_memory(size_t bytes) {
    if (GetProcAddress(GetModuleHandleW(L"ntdll"), "wine_get_version")) {
        puts("skipped a limit on memory: Wine keeps none for a job");
        return false;
    }
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags =
                                                       JOB_OBJECT_LIMIT_PROCESS_MEMORY,
                                                   .ProcessMemoryLimit = bytes};
    HANDLE job = CreateJobObjectW(NULL, NULL);
    CHECK(SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits) &&
              AssignProcessToJobObject(job, GetCurrentProcess()),
          "memory cannot be limited");
    return true;
}
