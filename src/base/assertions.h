/* Invariants. They are checked in the builds that define NP_CHECKED: the C tests and the fuzzers.
 */
#ifndef NP_BASE_ASSERTIONS_H
#define NP_BASE_ASSERTIONS_H

#ifdef NP_CHECKED
#define NP_IS_CHECKED 1
#else
#define NP_IS_CHECKED 0
#endif

/* The condition is compiled in every build, so that it cannot go stale. */
#define NP_ASSERT(condition)                                                                       \
    (!NP_IS_CHECKED || (condition) ? (void)0 : np_assertion_failed(__FILE__, __LINE__, #condition))

#ifdef NP_CHECKED
_Noreturn void np_assertion_failed(const char *file, int line, const char *condition);
#else
#define np_assertion_failed(file, line, condition) (void)0
#endif

#endif
