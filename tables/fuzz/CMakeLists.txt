# A libFuzzer target for each reader, and one, fuzz_points, that also decodes and tells the format.
# fuzz_answer reads what the converter might send.

target_compile_definitions(nearpair_tables PRIVATE FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
foreach(format points table npy ply obj tsplib xyz answer)
  add_executable(fuzz_${format} fuzz_reader.c)
  target_compile_definitions(fuzz_${format} PRIVATE READER=read_${format})
  target_link_libraries(fuzz_${format} PRIVATE nearpair_tables)
  target_link_options(fuzz_${format} PRIVATE -fsanitize=fuzzer)

  set(program ${CMAKE_CURRENT_BINARY_DIR}/fuzz_${format})
  set_target_properties(fuzz_${format} PROPERTIES
      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  configure_file(words.dict ${program}.dict COPYONLY)
  string(REPLACE points "" prefix ${format})
  file(GLOB seeds seeds/${prefix}*)
  file(COPY ${seeds} DESTINATION ${program}.seeds)
endforeach()
