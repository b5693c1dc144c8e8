# @notice@
#
#   add_subdirectory(path/to/this/folder @stem@)
#   target_link_libraries(my_program PRIVATE @stem@::@stem@)

cmake_minimum_required(VERSION 3.10...3.28)
project(@stem@ LANGUAGES CXX)

add_library(@stem@_headers INTERFACE)
add_library(@stem@::@stem@ ALIAS @stem@_headers)
target_include_directories(@stem@_headers INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
target_compile_features(@stem@_headers INTERFACE cxx_std_17)
