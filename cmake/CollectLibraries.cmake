# Run with -P. Takes cargo's two libraries into the build folder.
#
# Cargo's archive exposes all of Rust's standard library, which would clash with a second Rust
# library. So it is linked into one object, in which only the header's functions stay global.
# Windows has no such link: the archive's imports from DLLs have to stay members of their own.

get_filename_component(archive_name "${STATIC}" NAME)
set(archive "${FROM}/${archive_name}")
file(SHA256 "${archive}" archive_hash)
file(SHA256 "${HEADER}" header_hash)
set(inputs "${archive_hash}${header_hash}")
if(SHARED)
  # A linker flag changes this one alone.
  file(SHA256 "${FROM}/${CARGO_SHARED}" shared_hash)
  string(APPEND inputs "${shared_hash}")
endif()
if(EXISTS "${STATIC}.inputs" AND EXISTS "${STATIC}" AND (NOT SHARED OR (EXISTS "${SHARED}" AND EXISTS "${LINK}")))
  file(READ "${STATIC}.inputs" previous)
  if(previous STREQUAL "${inputs}")
    return()
  endif()
endif()

file(REMOVE "${STATIC}")
# There is none without the standard library.
if(SHARED)
  file(REMOVE "${SHARED}")
  configure_file("${FROM}/${CARGO_SHARED}" "${SHARED}" COPYONLY)
endif()
if(FOR_WINDOWS)
  get_filename_component(import_library "${LINK}" NAME)
  configure_file("${FROM}/${import_library}" "${LINK}" COPYONLY)
  configure_file("${archive}" "${STATIC}" COPYONLY)
  file(WRITE "${STATIC}.inputs" "${inputs}")
  return()
elseif(SHARED)
  get_filename_component(soname "${SHARED}" NAME)
  file(CREATE_LINK "${soname}" "${LINK}" SYMBOLIC)
endif()

file(READ "${HEADER}" header)
string(REGEX MATCHALL "certshift_[a-z0-9_]+\\(" functions "${header}")
list(TRANSFORM functions REPLACE "\\(" "")

get_filename_component(folder "${STATIC}" DIRECTORY)
set(object "${folder}/certshift.o")
if(FOR_APPLE)
  list(TRANSFORM functions PREPEND _)
  list(TRANSFORM functions PREPEND "-Wl,-u," OUTPUT_VARIABLE roots)
  list(JOIN functions "\n" exports)
  file(WRITE "${folder}/certshift.exports" "${exports}\n")
  execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
    "${COMPILER}" -r -nostdlib ${roots} "-Wl,-exported_symbols_list,${folder}/certshift.exports" "${archive}" -o "${object}")
else()
  list(TRANSFORM functions PREPEND "--undefined=" OUTPUT_VARIABLE roots)
  list(TRANSFORM functions PREPEND "--keep-global-symbol=" OUTPUT_VARIABLE keep)
  # Section groups are resolved now: the final link would merge them with another library's. Sections
  # of one name stay apart, so that it can drop each alone.
  execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
    "${LINKER}" -r --force-group-allocation --unique ${roots} "${archive}" -o "${object}")
  if(RUST_TARGET MATCHES "^mips" OR PROCESSOR MATCHES "^mips")
    # MIPS code reaches a local symbol with other instructions than a global one, so these are renamed instead.
    execute_process(COMMAND_ERROR_IS_FATAL ANY OUTPUT_VARIABLE listing COMMAND
      "${NM}" --extern-only --defined-only --portability "${object}")
    string(REGEX REPLACE " [^\n]*\n" ";" others "${listing}")
    list(REMOVE_ITEM others "" ${functions})
    list(TRANSFORM others REPLACE ".+" "\\0 certshift_private_\\0\n")
    file(WRITE "${folder}/certshift.renamed" ${others})
    set(keep "--redefine-syms=${folder}/certshift.renamed")
  endif()
  if(NOT SHARED)
    # Nothing unwinds, and the tables for it are a sixth of the size.
    list(APPEND keep --remove-section=.eh_frame)
  endif()
  execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
    "${OBJCOPY}" ${keep} --remove-section=.llvmbc --remove-section=.llvmcmd "${object}")
endif()
execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND "${AR}" rcs "${STATIC}" "${object}")
file(REMOVE "${object}")
file(WRITE "${STATIC}.inputs" "${inputs}")
