cmake_minimum_required(VERSION 3.18)
project(pt_slap LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  message(FATAL_ERROR
    "pt-slap needs a C++17 compiler, and none was found. Get one, then install again:\n"
    "  Debian, Ubuntu:  sudo apt install g++\n"
    "  Fedora, RHEL:    sudo dnf install gcc-c++\n"
    "  macOS:           xcode-select --install\n"
    "  Windows:         Visual Studio Build Tools, with \"Desktop development with C++\"\n")
endif()
enable_language(CXX)
find_package(Threads REQUIRED)

option(PT_SLAP_WERROR "Treat compiler warnings as errors" OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

# Each file in routing/ is a policy: s_shape.h defines SShape, the routing "s-shape".
file(GLOB routing_files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" routing/*.h)
foreach(routing_file IN LISTS routing_files)
  get_filename_component(stem "${routing_file}" NAME_WE)
  string(REPLACE "_" "-" name "${stem}")
  string(REPLACE "_" ";" words "${stem}")
  set(type "")
  foreach(word IN LISTS words)
    string(SUBSTRING "${word}" 0 1 head)
    string(SUBSTRING "${word}" 1 -1 tail)
    string(TOUPPER "${head}" head)
    string(APPEND type "${head}${tail}")
  endforeach()
  string(APPEND includes "#include \"${routing_file}\"\n")
  string(APPEND routings " X(\"${name}\", ${type})")
endforeach()
file(CONFIGURE OUTPUT routings.h CONTENT "${includes}#define PT_ROUTINGS(X)${routings}\n")

# NVRTC compiles the CUDA kernels from these, on the user's machine.
install(DIRECTORY ./ DESTINATION pt_slap/_native/source
  FILES_MATCHING PATTERN "*.h" PATTERN "*.cu" PATTERN cpu EXCLUDE)
install(FILES "${PROJECT_BINARY_DIR}/routings.h" DESTINATION pt_slap/_native/source)

# One library for each set of instructions, so that the linker cannot mix their code.
function(add_kernels name)
  cmake_parse_arguments(ARG "" "" "SOURCES;DEFINE;FLAGS" ${ARGN})
  add_library(${name} MODULE ${ARG_SOURCES})
  set_target_properties(${name} PROPERTIES PREFIX "kernels-")
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}" "${PROJECT_BINARY_DIR}")
  target_compile_definitions(${name} PRIVATE ${ARG_DEFINE})
  target_link_libraries(${name} PRIVATE Threads::Threads)
  if(NOT MSVC)
    target_compile_options(${name} PRIVATE -O2 -ftree-vectorize -Wall -Wextra -Wpedantic
      ${ARG_FLAGS} $<$<BOOL:${PT_SLAP_WERROR}>:-Werror>)
  endif()
  install(TARGETS ${name} DESTINATION pt_slap/_native)
endfunction()

add_kernels(host SOURCES cpu/features.cpp cpu/tours/entry.cpp)
add_kernels(portable SOURCES cpu/entry.cpp)
add_kernels(wide SOURCES cpu/entry.cpp DEFINE PT_WIDE)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND NOT MSVC)
  set(avx2 -mavx2 -mbmi -mbmi2)
  target_compile_definitions(host PRIVATE PT_HAS_VECTOR_PATHS)
  add_kernels(avx2 SOURCES cpu/entry.cpp DEFINE PT_AVX2 FLAGS ${avx2})
  add_kernels(avx512 SOURCES cpu/entry.cpp DEFINE PT_AVX512
    FLAGS ${avx2} -mavx512bw -mavx512vl -mavx512dq)
endif()
