/* Tiles of floats. They take twice as long as codes and screen nothing out, but bound a far pair's
 * distance some thirty times as closely. That pays where many pairs would lie across a radius. */
#ifndef NP_DENSE_FLOAT_TILES_H
#define NP_DENSE_FLOAT_TILES_H

#include "engines/dense/worker.h"

/* Judges by a sample of the pairs. The radii ascend. */
bool np_plan_float_tiles(const np_dense_search *search, const double *radii, size_t radius_count);

bool np_prepare_float_block(np_tile_worker *mine, size_t panels);
void np_take_float_block(np_tile_worker *mine, size_t block);
void np_compare_floats(np_tile_worker *mine, size_t row_panel);

#endif
