/* The linker sends pthread_create here. */
#include "thread_start.h"

#include <errno.h>
#include <pthread.h>

typedef int create_fn(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
create_fn real_create __asm__("__real_pthread_create");
create_fn unreliable_create __asm__("__wrap_pthread_create");

int unreliable_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                      void *argument) {
    return may_start_thread() ? real_create(thread, attributes, run, argument) : EAGAIN;
}
