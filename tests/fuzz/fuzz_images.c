/* Compares nearpair_periodic_pairs with a brute force, on crystals that libFuzzer steers. */
#include "support/crystal.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    check_random_crystal(&(dice){.bytes = data, .bytes_left = size});
    return 0;
}
