# Sets CERTSHIFT_CARGO to the cargo that the user's shell would run, or else to rustup's, and stops
# if it is too old. A distribution's cargo often is, and its own complaint names only an edition.

set(cargo_folders ENV PATH)
if(NOT "$ENV{CARGO_HOME}" STREQUAL "")
  list(APPEND cargo_folders "$ENV{CARGO_HOME}/bin")
elseif(NOT "$ENV{HOME}" STREQUAL "")
  list(APPEND cargo_folders "$ENV{HOME}/.cargo/bin")
endif()
find_program(CERTSHIFT_CARGO cargo PATHS ${cargo_folders} NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)

file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/../Cargo.toml" oldest_rust REGEX "^rust-version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" oldest_rust "${oldest_rust}")
if(NOT CERTSHIFT_CARGO)
  message(FATAL_ERROR "certshift needs Rust ${oldest_rust} or later, and there is no cargo on PATH.")
endif()

execute_process(COMMAND "${CERTSHIFT_CARGO}" --version OUTPUT_VARIABLE cargo_version_text ERROR_VARIABLE cargo_complaint)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" found_cargo_version "${cargo_version_text}")
if(NOT found_cargo_version VERSION_GREATER_EQUAL oldest_rust)
  set(problem "is too old: it is version ${found_cargo_version}")
  if(found_cargo_version STREQUAL "")
    set(problem "does not run: ${cargo_complaint}")
  endif()
  set(refused_cargo "${CERTSHIFT_CARGO}")
  # So that the next run looks at PATH again.
  unset(CERTSHIFT_CARGO CACHE)
  message(FATAL_ERROR "certshift needs Rust ${oldest_rust} or later, and ${refused_cargo} ${problem}. "
                      "Put a newer cargo first on PATH, or name it with -DCERTSHIFT_CARGO.")
endif()
