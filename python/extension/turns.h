/* Lets queries on an object run side by side, and gives a change the object to itself. */
#ifndef NEARPAIR_PYTHON_TURNS_H
#define NEARPAIR_PYTHON_TURNS_H

#include "call.h"

#include <stdatomic.h>

typedef struct turns {
    PyThread_type_lock gate; /* which a change holds, and a query only passes */
    PyThread_type_lock room; /* held by a change, or by all the queries together */
    atomic_size_t queries;
} turns;

/* One that this thread has taken. */
typedef struct turn {
    turns *of;
    bool is_change;
    struct turn *earlier;
} turn;

/* False with an exception set. They must be freed either way. */
bool turns_init(turns *self);
void turns_free(turns *self);

/* Waits without the GIL. False with an exception set if this thread has a turn on the object
 * already, as in a progress callback, and would wait for itself. */
bool take_turn(turn *own, turns *of, bool is_change);
void end_turn(const turn *own);

#endif
