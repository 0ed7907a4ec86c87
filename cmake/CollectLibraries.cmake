# Run with -P. Takes cargo's two libraries into the build folder.
#
# Cargo's archive exposes all of Rust's standard library, which would clash with a second Rust
# library. So it is linked into one object, in which only the header's functions stay global.

file(SHA256 "${FROM}/libcertshift.a" archive_hash)
file(SHA256 "${HEADER}" header_hash)
set(inputs "${archive_hash}${header_hash}")
if(SHARED)
  # A linker flag changes this one alone.
  file(SHA256 "${FROM}/libcertshift.so" shared_hash)
  string(APPEND inputs "${shared_hash}")
endif()
if(EXISTS "${STATIC}.inputs" AND EXISTS "${STATIC}" AND (NOT SHARED OR EXISTS "${SHARED}"))
  file(READ "${STATIC}.inputs" previous)
  if(previous STREQUAL "${inputs}")
    return()
  endif()
endif()

file(REMOVE "${STATIC}")
# There is none without the standard library.
if(SHARED)
  file(REMOVE "${SHARED}")
  configure_file("${FROM}/libcertshift.so" "${SHARED}" COPYONLY)
  string(REGEX REPLACE "\\.[0-9]+$" "" link "${SHARED}")
  get_filename_component(soname "${SHARED}" NAME)
  file(CREATE_LINK "${soname}" "${link}" SYMBOLIC)
endif()

file(READ "${HEADER}" header)
string(REGEX MATCHALL "certshift_[a-z0-9_]+\\(" functions "${header}")
list(TRANSFORM functions REPLACE "\\(" "")
list(TRANSFORM functions PREPEND "--undefined=" OUTPUT_VARIABLE roots)
list(TRANSFORM functions PREPEND "--keep-global-symbol=" OUTPUT_VARIABLE keep)

get_filename_component(folder "${STATIC}" DIRECTORY)
set(object "${folder}/certshift.o")
# Section groups are resolved now: the final link would merge them with another library's. Sections
# of one name stay apart, so that it can drop each alone.
execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
  "${LINKER}" -r --force-group-allocation --unique ${roots} "${FROM}/libcertshift.a" -o "${object}")
if(NOT SHARED)
  # Nothing unwinds, and the tables for it are a sixth of the size.
  list(APPEND keep --remove-section=.eh_frame)
endif()
execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
  "${OBJCOPY}" ${keep} --remove-section=.llvmbc --remove-section=.llvmcmd "${object}")
execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND "${AR}" rcs "${STATIC}" "${object}")
file(REMOVE "${object}")
file(WRITE "${STATIC}.inputs" "${inputs}")
