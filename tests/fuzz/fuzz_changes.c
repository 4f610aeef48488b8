/* Compares a set that changes with a plain list, through changes that libFuzzer steers. */
#include "support/changes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    check_random_changes(&(dice){.bytes = data, .bytes_left = size}, 120, 12);
    return 0;
}
