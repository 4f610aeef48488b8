/* Threads on Windows. */
#include "base/system.h"

#include <process.h>
#include <windows.h>

typedef struct __attribute__((may_alias)) {
    SRWLOCK lock;
    CONDITION_VARIABLE condition;
} native_sleepers;

_Static_assert(sizeof(native_sleepers) <= sizeof(np_sleepers), "np_sleepers is too small");

const void *np_this_thread(void) {
    return (const void *)(uintptr_t)GetCurrentThreadId();
}

void np_yield(void) {
    SwitchToThread();
}

static unsigned __stdcall enter(void *argument) {
    const np_thread_body *body = argument;
    body->run(body->context);
    return 0;
}

/* Before Windows 11 a thread stays in its parent's group of up to 64 CPUs. So the threads past that
 * group's number are dealt to the others. The calling thread is number 0. */
static void choose_group(HANDLE thread, size_t number) {
    WORD groups = GetActiveProcessorGroupCount();
    GROUP_AFFINITY own;
    if (groups < 2 || !GetThreadGroupAffinity(GetCurrentThread(), &own))
        return;
    WORD group = own.Group;
    DWORD cpus = 0;
    for (number %= GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
         number >= (cpus = GetActiveProcessorCount(group)); number -= cpus)
        group = (WORD)((group + 1) % groups);
    GROUP_AFFINITY chosen = {.Mask = ~(KAFFINITY)0 >> (8 * sizeof(KAFFINITY) - cpus),
                             .Group = group};
    if (group != own.Group)
        SetThreadGroupAffinity(thread, &chosen, NULL);
}

size_t np_start_threads(np_thread *threads, size_t count, np_thread_body *body) {
    for (size_t started = 0; started < count; started++) {
        threads[started].native = (HANDLE)_beginthreadex(NULL, NP_STACK_BYTES, enter, body,
                                                         STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
        if (!threads[started].native)
            return started;
        choose_group(threads[started].native, ++body->started);
    }
    return count;
}

void np_join_thread(np_thread thread) {
    WaitForSingleObject(thread.native, INFINITE);
    CloseHandle(thread.native);
}

void np_sleepers_open(np_sleepers *sleepers) {
    *(native_sleepers *)sleepers = (native_sleepers){SRWLOCK_INIT, CONDITION_VARIABLE_INIT};
}

void np_sleepers_close(np_sleepers *sleepers) {
    (void)sleepers;
}

void np_sleep_while(np_sleepers *sleepers, atomic_size_t *counter, size_t value) {
    native_sleepers *native = (native_sleepers *)sleepers;
    AcquireSRWLockExclusive(&native->lock);
    while (*counter == value)
        SleepConditionVariableSRW(&native->condition, &native->lock, INFINITE, 0);
    ReleaseSRWLockExclusive(&native->lock);
}

void np_nap_if(np_sleepers *sleepers, atomic_size_t *counter, size_t value) {
    native_sleepers *native = (native_sleepers *)sleepers;
    AcquireSRWLockExclusive(&native->lock);
    if (*counter == value)
        SleepConditionVariableSRW(&native->condition, &native->lock, NP_NAP_MILLISECONDS, 0);
    ReleaseSRWLockExclusive(&native->lock);
}

void np_wake(np_sleepers *sleepers) {
    native_sleepers *native = (native_sleepers *)sleepers;
    AcquireSRWLockExclusive(&native->lock);
    WakeAllConditionVariable(&native->condition);
    ReleaseSRWLockExclusive(&native->lock);
}
