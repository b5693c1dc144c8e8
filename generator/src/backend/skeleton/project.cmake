# @notice@
#
#   add_subdirectory(path/to/this/folder @stem@)
#   target_link_libraries(my_program PRIVATE @stem@::@stem@)

cmake_minimum_required(VERSION 3.18)
project(@stem@ LANGUAGES C)

find_program(CARGO_EXECUTABLE cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)
find_package(Threads REQUIRED)
set(@stem@_CARGO_TARGET "" CACHE STRING "The Rust target triple, when cross-compiling")
set(@stem@_CARGO_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds")

set(cargo_flags --release --target-dir "${@stem@_CARGO_DIR}")
set(output "${@stem@_CARGO_DIR}/release")
if(@stem@_CARGO_TARGET)
  list(APPEND cargo_flags --target "${@stem@_CARGO_TARGET}")
  set(output "${@stem@_CARGO_DIR}/${@stem@_CARGO_TARGET}/release")
endif()
set(library "${output}/${CMAKE_STATIC_LIBRARY_PREFIX}@stem@_c${CMAKE_STATIC_LIBRARY_SUFFIX}")

# This runs in every build, because Cargo knows best what is out of date.
add_custom_target(@stem@_cargo ALL
  COMMAND "${CARGO_EXECUTABLE}" build ${cargo_flags}
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/ffi"
  BYPRODUCTS "${library}"
  USES_TERMINAL VERBATIM)

add_library(@stem@_c INTERFACE)
add_library(@stem@::@stem@ ALIAS @stem@_c)
add_dependencies(@stem@_c @stem@_cargo)
target_include_directories(@stem@_c INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/include")
# After the library come those that Rust's standard library needs.
target_link_libraries(@stem@_c INTERFACE "${library}" Threads::Threads ${CMAKE_DL_LIBS})
if(WIN32)
  target_link_libraries(@stem@_c INTERFACE ntdll userenv ws2_32 dbghelp)
else()
  target_link_libraries(@stem@_c INTERFACE m)
endif()
