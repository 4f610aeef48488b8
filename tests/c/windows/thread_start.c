/* The linker sends the import of _beginthreadex here. */
#include "thread_start.h"

#include <stdint.h>

typedef uintptr_t begin_fn(void *, unsigned, unsigned (*)(void *), void *, unsigned, unsigned *);
extern begin_fn *const real_begin __asm__("__real___imp__beginthreadex");

static uintptr_t unreliable_begin(void *security, unsigned stack, unsigned (*run)(void *),
                                  void *argument, unsigned flags, unsigned *id) {
    return may_start_thread() ? real_begin(security, stack, run, argument, flags, id) : 0;
}

begin_fn *const begin_import __asm__("__wrap___imp__beginthreadex") = unreliable_begin;
