# The imported targets, which carry the flags.

if(TARGET tightpack::plugin)
  return()
endif()

# Sets `result` to a generator expression: whether a file is in one of these languages, and its compiler can load the plugin.
function(_tightpack_can_load result)
  get_property(llvm GLOBAL PROPERTY _TIGHTPACK_LLVM)
  set(cases 0)
  foreach(language IN LISTS ARGN)
    if(NOT (language STREQUAL "HIP" AND CMAKE_VERSION VERSION_LESS 3.21))
      set(version "$<${language}_COMPILER_VERSION>")
      foreach(major IN LISTS llvm)
        # Minor version 0 is a snapshot, with another ABI than the release.
        math(EXPR next "${major} + 1")
        set(fits "$<VERSION_GREATER_EQUAL:${version},${major}.1>,$<VERSION_LESS:${version},${next}>")
        list(APPEND cases "$<AND:$<COMPILE_LANG_AND_ID:${language},Clang>,${fits}>")
      endforeach()
    endif()
  endforeach()
  list(JOIN cases "," cases)
  set(${result} "$<OR:${cases}>" PARENT_SCOPE)
endfunction()

function(_tightpack_add_targets)
  get_filename_component(folder "${TIGHTPACK_PLUGIN}" DIRECTORY)
  add_library(tightpack::header INTERFACE IMPORTED)
  set_target_properties(tightpack::header PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folder}/include")

  # A C or C++ compiler that cannot load the plugin fails at the flag. One of another language gets only the macros,
  # by which `tightpack guard` knows to search its files for annotations.
  _tightpack_can_load(others CUDA HIP OBJC OBJCXX)
  set(packs "$<OR:$<COMPILE_LANGUAGE:C,CXX>,${others}>")
  set(load "-fplugin=${TIGHTPACK_PLUGIN};-fpass-plugin=${TIGHTPACK_PLUGIN}")
  add_library(tightpack::plugin INTERFACE IMPORTED)
  set_target_properties(
    tightpack::plugin
    PROPERTIES INTERFACE_COMPILE_OPTIONS
               "$<${packs}:${load};-imacros${folder}/include/tightpack_predefines.h>"
               INTERFACE_COMPILE_DEFINITIONS
               "$<$<NOT:${packs}>:__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__;__MPI_ATTRIBUTES_LANGUAGE_EXTENSION__>"
               INTERFACE_LINK_LIBRARIES tightpack::header)

  add_library(tightpack::check INTERFACE IMPORTED)
  set_target_properties(tightpack::check PROPERTIES INTERFACE_COMPILE_OPTIONS "$<${packs}:-fplugin-arg-tightpack-check>")

  # By this, a target knows that it is packed, however it has come to link to the plugin.
  set_target_properties(tightpack::plugin PROPERTIES COMPATIBLE_INTERFACE_STRING TIGHTPACK_LAYOUT
                                                     INTERFACE_TIGHTPACK_LAYOUT packed)
endfunction()

_tightpack_add_targets()
