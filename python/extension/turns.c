/* A change that waits holds the gate, so that later queries cannot keep it waiting for ever. */
#include "turns.h"

static _Thread_local turn *latest;

bool turns_init(turns *self) {
    *self = (turns){PyThread_allocate_lock(), PyThread_allocate_lock(), 0};
    return (self->gate && self->room) || PyErr_NoMemory();
}

void turns_free(turns *self) {
    if (self->gate)
        PyThread_free_lock(self->gate);
    if (self->room)
        PyThread_free_lock(self->room);
}

static void acquire(PyThread_type_lock lock) {
    if (PyThread_acquire_lock(lock, NOWAIT_LOCK))
        return;
    PyThreadState *thread = PyEval_SaveThread();
    PyThread_acquire_lock(lock, WAIT_LOCK);
    PyEval_RestoreThread(thread);
}

bool take_turn(turn *own, turns *of, bool is_change) {
    for (const turn *taken = latest; taken; taken = taken->earlier)
        if (taken->of == of)
            return PyErr_Format(PyExc_RuntimeError,
                                "a DynamicIndex cannot be used from inside one of its own calls");
    acquire(of->gate);
    if (is_change || atomic_fetch_add(&of->queries, 1) == 0)
        acquire(of->room);
    if (!is_change)
        PyThread_release_lock(of->gate);
    *own = (turn){of, is_change, latest};
    latest = own;
    return true;
}

void end_turn(const turn *own) {
    latest = own->earlier;
    if (own->is_change || atomic_fetch_sub(&own->of->queries, 1) == 1)
        PyThread_release_lock(own->of->room);
    if (own->is_change)
        PyThread_release_lock(own->of->gate);
}
