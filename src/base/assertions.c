/* Reports a broken invariant. */
#include "base/assertions.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef NP_CHECKED
void np_assertion_failed(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
    abort();
}
#endif
