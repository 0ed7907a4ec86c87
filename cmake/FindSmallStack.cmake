# Finds Mbed TLS or wolfSSL, for the build and for the installed package. Debian has no CMake package of either.
#
# Sets `result` to the stack's target, or to nothing. A target that the surrounding project has defined
# comes first, as firmware usually builds its own. CMAKE_PREFIX_PATH leads to another installation.
function(certshift_find_small_stack stack result)
  set(${result} "" PARENT_SCOPE)
  set(mbedtls_targets MbedTLS::mbedtls mbedtls)
  set(wolfssl_targets wolfssl::wolfssl wolfssl)
  foreach(target ${${stack}_targets} certshift::found_${stack})
    if(TARGET ${target})
      set(${result} ${target} PARENT_SCOPE)
      return()
    endif()
  endforeach()

  find_path(CERTSHIFT_${stack}_INCLUDE ${stack}/ssl.h)
  find_library(CERTSHIFT_${stack}_LIBRARY ${stack})
  if(NOT CERTSHIFT_${stack}_INCLUDE OR NOT CERTSHIFT_${stack}_LIBRARY)
    return()
  endif()
  set(libraries "${CERTSHIFT_${stack}_LIBRARY}")
  if(stack STREQUAL mbedtls)
    # Only beside libmbedtls, so that two versions are never mixed. Version 4 renamed the last.
    get_filename_component(folder "${libraries}" DIRECTORY)
    find_library(CERTSHIFT_mbedtls_X509 mbedx509 PATHS "${folder}" NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
    find_library(CERTSHIFT_mbedtls_CRYPTO NAMES tfpsacrypto mbedcrypto PATHS "${folder}" NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
    if(NOT CERTSHIFT_mbedtls_X509 OR NOT CERTSHIFT_mbedtls_CRYPTO)
      return()
    endif()
    list(APPEND libraries "${CERTSHIFT_mbedtls_X509}" "${CERTSHIFT_mbedtls_CRYPTO}")
  endif()
  add_library(certshift::found_${stack} INTERFACE IMPORTED GLOBAL)
  set_target_properties(certshift::found_${stack} PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${CERTSHIFT_${stack}_INCLUDE}" INTERFACE_LINK_LIBRARIES "${libraries}")
  set(${result} certshift::found_${stack} PARENT_SCOPE)
endfunction()
