/* Runs the converter as a process of its own. */
#ifndef CLI_CONVERTER_H
#define CLI_CONVERTER_H

#include "tables/reader.h"

converter_starter start_converter;

#endif
