/* threads.h on Windows. */
#include "system/threads.h"

#include <process.h>
#include <windows.h>

typedef struct task {
    void (*work)(void *shared);
    void *shared;
} task;

static unsigned __stdcall enter(void *argument) {
    const task *given = argument;
    given->work(given->shared);
    return 0;
}

void run_on_threads(size_t count, void (*work)(void *shared), void *shared) {
    task given = {work, shared};
    HANDLE others[MAX_THREADS - 1];
    size_t started = 0;
    for (; started + 1 < count && started + 1 < MAX_THREADS; started++) {
        others[started] = (HANDLE)_beginthreadex(NULL, THREAD_STACK_BYTES, enter, &given,
                                                 STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
        if (!others[started])
            break;
    }
    work(shared);
    while (started > 0) {
        WaitForSingleObject(others[--started], INFINITE);
        CloseHandle(others[started]);
    }
}

typedef struct __attribute__((may_alias)) native_monitor {
    SRWLOCK mutex;
    CONDITION_VARIABLE condition;
} native_monitor;

_Static_assert(sizeof(native_monitor) <= sizeof(monitor), "a monitor is too small");

static native_monitor *native(monitor *self) {
    return (native_monitor *)self;
}

void monitor_open(monitor *self) {
    *native(self) = (native_monitor){SRWLOCK_INIT, CONDITION_VARIABLE_INIT};
}

void monitor_close(monitor *self) {
    (void)self;
}

void monitor_enter(monitor *self) {
    AcquireSRWLockExclusive(&native(self)->mutex);
}

void monitor_leave(monitor *self) {
    ReleaseSRWLockExclusive(&native(self)->mutex);
}

void monitor_wait(monitor *self) {
    SleepConditionVariableSRW(&native(self)->condition, &native(self)->mutex, INFINITE, 0);
}

void monitor_wake_all(monitor *self) {
    WakeAllConditionVariable(&native(self)->condition);
}
