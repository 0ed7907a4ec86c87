file(GLOB sources CONFIGURE_DEPENDS *.c)
foreach(linkage shared static)
  string(TOUPPER ${linkage} kind)
  add_library(certshift-openssl-${linkage} ${kind} ${sources})
  add_library(certshift::openssl_${linkage} ALIAS certshift-openssl-${linkage})
  target_link_libraries(certshift-openssl-${linkage} PUBLIC certshift::${linkage} OpenSSL::SSL OpenSSL::Crypto)
  set_target_properties(certshift-openssl-${linkage} PROPERTIES
    OUTPUT_NAME certshift-openssl SOVERSION 0 POSITION_INDEPENDENT_CODE ON INSTALL_RPATH "$ORIGIN"
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endforeach()
# OpenSSL keeps the adapter's callbacks for good, so dlclose must not unmap them.
target_link_options(certshift-openssl-shared PRIVATE LINKER:-z,nodelete)
add_library(certshift::openssl ALIAS certshift-openssl-shared)
