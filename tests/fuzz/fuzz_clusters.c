/* Compares nearpair_extract_clusters with its definition, on forests that libFuzzer steers. */
#include "support/hierarchy.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    check_random_forest(&(dice){.bytes = data, .bytes_left = size});
    return 0;
}
