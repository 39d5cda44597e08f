# find_package(tightpack) provides:
#
#   tightpack_enable(<target> [MPI] [CHECK] [OPTIONAL])
#
# It packs the records of <target>, and of every target that links to it, as they must agree on the layout.
#   MPI       also finds MPI, and links <target> to it
#   CHECK     stops the program at a store that a member cannot hold
#   OPTIONAL  builds unpacked, with only tightpack.h, if the C or C++ compiler is not a clang that can load the plugin

if(CMAKE_VERSION VERSION_LESS 3.18)
  set(tightpack_FOUND FALSE)
  set(tightpack_NOT_FOUND_MESSAGE "tightpack needs CMake 3.18 or newer")
  return()
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.18...3.25)

# In a release archive, this file is in lib/cmake/tightpack.
find_program(TIGHTPACK_EXECUTABLE tightpack HINTS "${CMAKE_CURRENT_LIST_DIR}/../../../bin" DOC "The tightpack command")
execute_process(
  COMMAND "${TIGHTPACK_EXECUTABLE}" plugin-path
  RESULT_VARIABLE _tightpack_result
  OUTPUT_VARIABLE TIGHTPACK_PLUGIN
  ERROR_VARIABLE _tightpack_error
  OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT _tightpack_result EQUAL 0)
  set(tightpack_FOUND FALSE)
  set(tightpack_NOT_FOUND_MESSAGE
      "Cannot run '${TIGHTPACK_EXECUTABLE}'. Put tightpack on PATH, or set TIGHTPACK_EXECUTABLE. ${_tightpack_error}")
  cmake_policy(POP)
  return()
endif()

# Another tightpack has another plugin path. Configuring again then changes the flags, which rebuilds all objects.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${TIGHTPACK_EXECUTABLE}" "${TIGHTPACK_PLUGIN}")

# The package's functions also run in folders that do not have its variables.
set_property(GLOBAL PROPERTY _TIGHTPACK_EXECUTABLE "${TIGHTPACK_EXECUTABLE}")
set_property(GLOBAL PROPERTY _TIGHTPACK_PLUGIN "${TIGHTPACK_PLUGIN}")

# The major versions of clang that the plugin is built for, the newest first.
get_filename_component(_tightpack_folder "${TIGHTPACK_PLUGIN}" DIRECTORY)
set(_tightpack_llvm "")
foreach(_tightpack_major RANGE 19 99)
  if(EXISTS "${_tightpack_folder}/libtightpack_clang_${_tightpack_major}.so"
     OR EXISTS "${_tightpack_folder}/libtightpack_clang_${_tightpack_major}-assertions.so")
    list(PREPEND _tightpack_llvm ${_tightpack_major})
  endif()
endforeach()
set_property(GLOBAL PROPERTY _TIGHTPACK_LLVM ${_tightpack_llvm})

include("${CMAKE_CURRENT_LIST_DIR}/tightpackTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/tightpackGuards.cmake")

function(tightpack_enable target)
  cmake_parse_arguments(PARSE_ARGV 1 with "MPI;CHECK;OPTIONAL" "" "")
  if(with_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "tightpack_enable takes one target, and MPI, CHECK or OPTIONAL; not '${with_UNPARSED_ARGUMENTS}'")
  endif()
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  list(FILTER languages INCLUDE REGEX "^(C|CXX)$")

  # A mixed project may pack in one language only, so this asks for those that the target's sources are in.
  get_target_property(sources ${target} SOURCES)
  if(NOT sources MATCHES "\\.c(;|$)" AND "CXX" IN_LIST languages)
    set(languages CXX)
  elseif(NOT sources MATCHES "\\.(cpp|cc|cxx|c\\+\\+|C)(;|$)" AND "C" IN_LIST languages)
    set(languages C)
  endif()

  get_property(llvm GLOBAL PROPERTY _TIGHTPACK_LLVM)
  list(JOIN llvm "|" any)
  list(JOIN llvm " or " names)
  list(POP_FRONT llvm newest)
  set(libraries tightpack::plugin)
  if(with_CHECK)
    list(APPEND libraries tightpack::check)
  endif()
  foreach(language IN LISTS languages)
    set(compiler "${CMAKE_${language}_COMPILER_ID} ${CMAKE_${language}_COMPILER_VERSION}")
    if(compiler MATCHES "^Clang (${any})\\.[1-9]")
      continue()
    elseif(NOT with_OPTIONAL)
      message(FATAL_ERROR "tightpack needs clang ${names} for '${target}', but the ${language} compiler is ${compiler}. "
                          "Configure a new build folder with CC=clang-${newest} CXX=clang++-${newest}.")
    endif()
    message(STATUS "tightpack: '${target}' is not packed, because the ${language} compiler is ${compiler}")
    set(libraries tightpack::header)
    set_property(GLOBAL APPEND PROPERTY _TIGHTPACK_UNPACKED_LANGUAGES ${language})
  endforeach()
  if("tightpack::plugin" IN_LIST libraries)
    set_property(GLOBAL PROPERTY _TIGHTPACK_PACKS TRUE)
  endif()
  _tightpack_guard_enabled(${target})

  if(with_MPI)
    find_package(MPI REQUIRED COMPONENTS ${languages})
    list(TRANSFORM languages PREPEND MPI::MPI_)
    list(APPEND libraries ${languages})
  endif()

  # Unlike target_link_libraries, this works whichever of that command's two signatures the project uses.
  set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES ${libraries})
  get_target_property(type ${target} TYPE)
  if(NOT type STREQUAL "INTERFACE_LIBRARY")
    set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES ${libraries})
  endif()
endfunction()

cmake_policy(POP)
