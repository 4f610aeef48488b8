/* The version, and the words for a status. */
#include "nearpair.h"

const char *nearpair_version(void) {
    return NEARPAIR_VERSION;
}

const char *nearpair_status_text(nearpair_status status) {
    switch (status) {
    case NEARPAIR_OK:
        return "success";
    case NEARPAIR_INVALID_ARGUMENT:
        return "invalid argument";
    case NEARPAIR_INVALID_POINTS:
        return "invalid points";
    case NEARPAIR_UNSUPPORTED:
        return "the algorithm does not serve this query";
    case NEARPAIR_OVER_BUDGET:
        return "over the memory budget";
    case NEARPAIR_OUT_OF_MEMORY:
        return "out of memory";
    case NEARPAIR_CANCELLED:
        return "cancelled";
    }
    return "unknown status";
}
