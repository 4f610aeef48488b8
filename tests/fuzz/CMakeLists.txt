# The libFuzzer targets for the library.
foreach(fuzzer fuzz_queries fuzz_images fuzz_clusters fuzz_changes)
  add_executable(${fuzzer} ${fuzzer}.c)
  target_link_libraries(${fuzzer} PRIVATE nearpair_test_support)
  target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
endforeach()
