# A thin front for CMake and cargo. tools/ensure fetches what is missing into .tools.

BUILD ?= build
AWS_LC_BUILD ?= build-aws-lc
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=

export PATH := $(CURDIR)/.tools/python/cmake/data/bin:$(PATH):$(HOME)/.cargo/bin
export PYTHONPATH := $(CURDIR)/.tools/python:$(CURDIR)/tools
MAKEFLAGS += --no-print-directory
# Through env, so that every version of make searches the PATH above.
CMAKE := env cmake

.PHONY: all adapter-test dev dev-test format demo test cross-test windows-test windows-check macos-check bench bench-ct-log bench-nginx aws-lc size router-size bare-metal-test lint header record-abi memcheck handshake-test fuzz samples clean
.PHONY: ct-log-test dist deb deb-test oldest-rust-check

all:
	@tools/ensure cmake
	@$(CMAKE) -S . -B $(BUILD) --log-level=NOTICE -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF $(CMAKE_FLAGS)
	@$(CMAKE) --build $(BUILD) --parallel $(JOBS)

demo: all
	@examples/demo.sh $(BUILD)

# Many tests wait for a server, so twice as many run as there are cores.
test: all
	@tools/ensure cryptography protobuf
	env cargo test --locked
	env ctest --test-dir $(BUILD) --parallel $$((2 * $(JOBS))) --output-on-failure

# The same on the dev profile, which builds in seconds after a change.
dev:
	@$(MAKE) all BUILD=build-dev CMAKE_FLAGS="-DCERTSHIFT_CARGO_PROFILE=dev -DCERTSHIFT_CARGO_TARGET_DIR=$(CURDIR)/target $(CMAKE_FLAGS)"

dev-test: dev
	@tools/ensure cryptography protobuf
	env ctest --test-dir build-dev --parallel $(JOBS) --output-on-failure -R '$(or $(TESTS),.)'

# Real handshakes through each adapter. `make test` runs them too, where their hosts are installed.
adapter-test:
	@tools/ensure cryptography protobuf
	@$(MAKE) dev CMAKE_FLAGS="$(CMAKE_FLAGS) -DCERTSHIFT_LEAVE_NOTHING_OUT=ON"
	env ctest --test-dir build-dev --parallel $(JOBS) --output-on-failure -L 'adapters|handshakes'

# certshift-log on PostgreSQL and SeaweedFS, which have to be installed, and read by another's code.
ct-log-test: dev
	@tools/ensure cryptography
	env cargo build --quiet --locked --manifest-path tests/foreign-reader/Cargo.toml
	cd tests/cli && CERTSHIFT_BUILD=$(CURDIR)/build-dev CERTSHIFT=$(CURDIR)/build-dev/certshift \
		CERTSHIFT_FOREIGN_READER=$(CURDIR)/tests/foreign-reader/target/debug/foreign-reader python3 -m unittest static_log_servers

# The C tests under valgrind. Any error or lost block fails.
memcheck: all
	@tools/ensure cryptography protobuf
	python3 c-tests/make_fixtures.py $(BUILD)/c-tests/fixtures
	ls $(BUILD)/c-tests/*-static | xargs -t -P $(JOBS) -I{} \
		valgrind -q --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect,possible {} $(BUILD)/c-tests/fixtures

# The handshake tests under AddressSanitizer, against the system's OpenSSL and against version 4.
SANITIZED := -DCERTSHIFT_NGINX=OFF -DCERTSHIFT_WERROR=ON -DCMAKE_C_FLAGS=-fsanitize=address -DCMAKE_BUILD_TYPE=Debug \
	-DCERTSHIFT_CARGO_PROFILE=dev -DCERTSHIFT_CARGO_TARGET_DIR=$(CURDIR)/target
handshake-test:
	@tools/ensure cmake cryptography protobuf
	tools/build-openssl-4
	$(CMAKE) -S . -B build-openssl-system --log-level=NOTICE $(SANITIZED)
	$(CMAKE) -S . -B build-openssl-4 --log-level=NOTICE $(SANITIZED) -DOPENSSL_ROOT_DIR=$(CURDIR)/.tools/openssl-4 \
		-DOPENSSL_USE_STATIC_LIBS=ON
	for build in build-openssl-system build-openssl-4; do \
		$(CMAKE) --build $$build --parallel $(JOBS) --target handshake-programs -- --quiet && \
		env ctest --test-dir $$build --parallel $(JOBS) --output-on-failure -L handshakes || exit 1; \
	done

# See docs/security.md.
fuzz:
	@tools/ensure cryptography protobuf
	fuzz/run

# A cross build with Rust's standard library. The arguments are a name, and CMake's flags. See docs/building.md.
CROSS_PROFILE ?= dev
define cross
	@tools/ensure cryptography protobuf
	$(MAKE) all BUILD=build-cross/$(1) CMAKE_FLAGS="-DCERTSHIFT_WERROR=ON -DCERTSHIFT_OPENSSL=OFF \
		-DCERTSHIFT_CARGO_PROFILE=$(CROSS_PROFILE) -DCERTSHIFT_CARGO_TARGET_DIR=$(CURDIR)/build-cross/cargo $(2)"
endef
cross_ctest = env ctest --test-dir build-cross/$(1) --parallel $(JOBS) --output-on-failure
TOOLCHAIN_aarch64 := cmake/debian-cross.cmake -DCERTSHIFT_RUST_TARGET=aarch64-unknown-linux-gnu
TOOLCHAIN_mips := cmake/debian-cross.cmake -DCERTSHIFT_RUST_TARGET=mips-unknown-linux-gnu
TOOLCHAIN_musl := cmake/x86_64-linux-musl.cmake
TOOLCHAIN_arm := cmake/armv7-linux-gnueabihf.cmake

cross-test: cross-test-aarch64 cross-test-musl cross-test-mips cross-test-arm
	$(call firmware,musl,$(SMALL_LINUX)x86_64-unknown-linux-musl)
	$(call firmware,aarch64,$(SMALL_LINUX)aarch64-unknown-linux-gnu)
	$(call firmware,s390x,$(SMALL_LINUX)s390x-unknown-linux-gnu)

cross-test-%:
	$(call cross,$*,--toolchain $(or $(TOOLCHAIN_$*),$(error There is no cross build named $*)))
	$(call cross_ctest,$*)

# CORPUS_RUNNER, if set, is given the command. Wine's server is kept for the whole run: it takes seconds to start.
WINE := env WINEPREFIX=$(CURDIR)/build-cross/windows/wine WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml= LC_ALL=C.UTF-8
windows-test:
	$(call cross,windows,--toolchain cmake/x86_64-w64-mingw32.cmake)
	mkdir -p build-cross/windows/wine
	trap '$(WINE) wineserver --kill' EXIT; $(WINE) wineserver --persistent; \
		$(WINE) wineboot >build-cross/windows/wineboot.log 2>&1 && $(call cross_ctest,windows) \
		$(if $(CORPUS_RUNNER),&& $(CORPUS_RUNNER) build-cross/windows/certshift-emulated $(CORPUS_AREAS))

# These only compile. .ci/run has the first.
windows-check:
	tools/check-target x86_64-pc-windows-gnu

macos-check:
	tools/check-target aarch64-apple-darwin
	tools/check-target x86_64-pc-windows-msvc

# Both builds beside their peers. See docs/performance.md.
bench: all aws-lc
	@tools/ensure cryptography protobuf
	benches/run $(BUILD) $(AWS_LC_BUILD)

bench-nginx: all
	@tools/ensure cryptography protobuf
	python3 benches/nginx.py $(BUILD)

bench-ct-log: all
	@tools/ensure cryptography protobuf
	python3 benches/static_ct_log.py $(BUILD)
	python3 benches/ct_log.py $(BUILD)

aws-lc:
	$(MAKE) all BUILD=$(AWS_LC_BUILD) CMAKE_FLAGS="-DCERTSHIFT_AWS_LC=ON $(CMAKE_FLAGS)"

# Builds without Rust's standard library, and tests. The arguments are a name, and CMake's flags.
# See docs/firmware.md.
define firmware
	@tools/ensure cryptography protobuf
	$(MAKE) all BUILD=build-firmware/$(1) CMAKE_FLAGS="-DCERTSHIFT_WERROR=ON -DCERTSHIFT_STD=OFF \
		-DCERTSHIFT_CARGO_TARGET_DIR=$(CURDIR)/build-firmware/cargo $(2)"
	env ctest --test-dir build-firmware/$(1) --output-on-failure
	@grep ' heap ' build-firmware/$(1)/Testing/Temporary/LastTest.log
endef
SCION_ONLY := -DCERTSHIFT_DEFAULT_FEATURES=OFF -DCERTSHIFT_SCION=ON
BOOT_ONLY := -DCERTSHIFT_DEFAULT_FEATURES=OFF $(foreach name,HYBRID ROLLOVER PQ,-DCERTSHIFT_$(name)=ON) \
	$(foreach name,P384 P521 ML_DSA_87 SLH_DSA,-DCERTSHIFT_$(name)=OFF)
TLOG_ONLY := -DCERTSHIFT_DEFAULT_FEATURES=OFF -DCERTSHIFT_TLOG=ON $(foreach name,P256 P384 P521,-DCERTSHIFT_$(name)=OFF)
CORTEX_M4 := --toolchain cmake/thumbv7em-none-eabi.cmake
SMALL_LINUX := --toolchain cmake/small-linux.cmake -DCERTSHIFT_RUST_TARGET=

size: all
	tools/library-size $(BUILD) 3700000
	$(call firmware,scion,$(SCION_ONLY))
	tools/firmware-size build-firmware/scion scion 400000

router-size:
	$(MAKE) all BUILD=build-router CMAKE_FLAGS="-C cmake/router.cmake -DCERTSHIFT_BUILD_TESTS=OFF $(CMAKE_FLAGS)"
	tools/library-size build-router 900000

bare-metal-test:
	$(call firmware,m4-scion,$(CORTEX_M4) $(SCION_ONLY))
	$(call firmware,m4-boot,$(CORTEX_M4) $(BOOT_ONLY))
	$(call firmware,m4-tlog,$(CORTEX_M4) $(TLOG_ONLY))
	$(call firmware,m4-all,$(CORTEX_M4))
	tools/firmware-size build-firmware/m4-scion scion 300000
	tools/firmware-size build-firmware/m4-boot boot 300000
	tools/firmware-size build-firmware/m4-tlog tlog 120000

# Versions of clang-format differ in their output, so one is named. cbindgen formats its own header.
CLANG_FORMAT ?= clang-format-19
C_FILES = $(filter-out include/certshift.h,$(shell find adapters benches c-tests examples include programs tests \
	-name target -prune -o \( -name '*.[ch]' -o -name '*.[ch]pp' \) -print))

format:
	env cargo fmt --all
	$(CLANG_FORMAT) -i $(C_FILES)

lint:
	@tools/ensure cryptography protobuf mypy ruff
	env cargo fmt --all --check
	@$(CLANG_FORMAT) --dry-run --Werror $(C_FILES)
	.tools/ruff/bin/ruff check --quiet --no-cache
	env cargo check --locked --no-default-features
	env cargo clippy --locked --all-targets --all-features -- -D warnings
	env cargo clippy --locked --all-targets --no-default-features -- -D warnings
	for crate in fuzz benches/peers; do \
		env cargo fmt --check --manifest-path $$crate/Cargo.toml && \
		env cargo clippy --locked --no-default-features --manifest-path $$crate/Cargo.toml --target-dir target -- -D warnings || exit 1; \
	done
	env cargo fmt --check --manifest-path tests/foreign-reader/Cargo.toml
	env cargo clippy --locked --manifest-path tests/foreign-reader/Cargo.toml -- -D warnings
	$(CC) -std=c99 -D_POSIX_C_SOURCE=200809L -Wall -Wextra -Wpedantic -Wshadow -Werror -Iinclude -fsyntax-only benches/*.c
	MYPYPATH=tools PYTHONPATH=.tools/python python3 -m mypy --strict tools examples benches fuzz
	python3 tools/abi.py
	tools/check-layers
	$(MAKE) all CMAKE_FLAGS="$(CMAKE_FLAGS) -DCERTSHIFT_WERROR=ON"

# See docs/building.md.
dist:
	@packaging/make-dist $(BUILD)

deb:
	tarball=$$(packaging/make-dist $(BUILD)) && packaging/make-deb "$$tarball"

# Installs what `make deb` made, so it needs root. It removes the packages again.
deb-test:
	@tools/ensure cmake cryptography
	cd tests/cli && CERTSHIFT=/usr/bin/certshift CERTSHIFT_BUILD=$(abspath $(BUILD)) CMAKE=cmake CC=$(CC) \
		python3 -m unittest debian_packages

oldest-rust-check:
	tools/check-oldest-rust

record-abi:
	python3 tools/abi.py --record

header:
	CERTSHIFT_WRITE_HEADER=1 cargo test --locked --lib header

samples:
	@tools/ensure cryptography protobuf
	python3 examples/make_samples.py examples/samples

clean:
	rm -rf $(BUILD) target
