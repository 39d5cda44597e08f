# Stops a build in which a file would see an annotated struct unpacked, while others of its program see it packed.

include_guard(GLOBAL)

# Puts `tightpack guard`, with any further arguments, in front of the launcher for a language.
function(_tightpack_guard_language target language)
  get_property(tightpack GLOBAL PROPERTY _TIGHTPACK_EXECUTABLE)
  get_property(launcher TARGET ${target} PROPERTY ${language}_COMPILER_LAUNCHER)
  set_property(TARGET ${target} PROPERTY ${language}_COMPILER_LAUNCHER "${tightpack}" guard ${ARGN} ${launcher})
endfunction()

function(_tightpack_guard_target target)
  get_target_property(type ${target} TYPE)
  if(type MATCHES "^(INTERFACE_LIBRARY|UTILITY)$")
    return()
  endif()

  # The launcher acts only on the files of packed targets that do not get the plugin.
  foreach(language CUDA HIP OBJC OBJCXX)
    _tightpack_guard_language(${target} ${language})
  endforeach()

  # A target that is not packed may still end up in a packed program: it is linked in, or reaches a packed library
  # through a PRIVATE link. It stays unpacked, but leaves the symbols by which the linker compares layouts.
  get_property(packs GLOBAL PROPERTY _TIGHTPACK_PACKS)
  if(packs)
    get_property(plugin GLOBAL PROPERTY _TIGHTPACK_PLUGIN)
    _tightpack_can_load(can_load C CXX CUDA HIP OBJC OBJCXX)
    set(compares "$<AND:${can_load},$<NOT:$<STREQUAL:$<TARGET_PROPERTY:TIGHTPACK_LAYOUT>,packed>>>")
    set_property(TARGET ${target} APPEND PROPERTY COMPILE_OPTIONS
                                                  "$<${compares}:-fplugin=${plugin};-fplugin-arg-tightpack-compare>")

    # The launcher leaves them where OPTIONAL has met a compiler that cannot load the plugin.
    get_property(languages GLOBAL PROPERTY _TIGHTPACK_UNPACKED_LANGUAGES)
    list(REMOVE_DUPLICATES languages)
    foreach(language IN LISTS languages)
      _tightpack_guard_language(${target} ${language} --compare)
    endforeach()
  endif()
endfunction()

function(_tightpack_guard_folder folder)
  get_property(targets DIRECTORY "${folder}" PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    _tightpack_guard_target(${target})
  endforeach()
  get_property(children DIRECTORY "${folder}" PROPERTY SUBDIRECTORIES)
  foreach(child IN LISTS children)
    _tightpack_guard_folder("${child}")
  endforeach()
endfunction()

# Follows each call of tightpack_enable.
function(_tightpack_guard_enabled target)
  get_property(packs GLOBAL PROPERTY _TIGHTPACK_PACKS)
  get_property(unpacked GLOBAL PROPERTY _TIGHTPACK_UNPACKED_LANGUAGES)
  get_property(has_warned GLOBAL PROPERTY _TIGHTPACK_HAS_WARNED)
  if(packs AND unpacked AND NOT has_warned)
    set_property(GLOBAL PROPERTY _TIGHTPACK_HAS_WARNED TRUE)
    message(WARNING "tightpack packs some targets, and OPTIONAL leaves others unpacked. The two kinds must share no annotated "
                    "struct, which the linker cannot always check. To pack all, use clang for both C and C++.")
  endif()
  if(packs AND CMAKE_VERSION VERSION_LESS 3.19)
    _tightpack_guard_target(${target})
  endif()
endfunction()

# Once all targets exist. CMake 3.18 cannot wait for that.
if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.19)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _tightpack_guard_folder "${CMAKE_SOURCE_DIR}")
endif()
