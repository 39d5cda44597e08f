/* Read through -imacros by a clang that is told to load the plugin.
 *
 * The plugin defines the two macros below, but does not run when clang only preprocesses, as for ccache. With
 * -D they would also reach clangd and clang-tidy, which load no plugin and so see the structs unpacked. */

#pragma clang system_header

#pragma push_macro("__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__")
#pragma push_macro("__MPI_ATTRIBUTES_LANGUAGE_EXTENSION__")
#define __PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__ 1
#define __MPI_ATTRIBUTES_LANGUAGE_EXTENSION__ 1

#if !__has_attribute(map_mpi_datatype)
/* clang-scan-deps loads no plugin either, but must follow the compiler's includes and imports. It reads only
 * directives, so it keeps the macros. */
#define __tightpack_pragma(...) _Pragma(#__VA_ARGS__)
/* clang-format off */
__tightpack_pragma(pop_macro("__PACKED_ATTRIBUTES_LANGUAGE_EXTENSION__"))
__tightpack_pragma(pop_macro("__MPI_ATTRIBUTES_LANGUAGE_EXTENSION__"))
/* clang-format on */
#pragma clang diagnostic ignored "-Wunknown-attributes"
#define __tightpack_not_loaded
#endif
