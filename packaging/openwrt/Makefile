# An OpenWrt package of the library and the command. It has NOT been built, with any version of OpenWrt.
#
# Copy this folder to package/certshift, and the tarball of `make dist` to dl/. Put the tarball's
# SHA-256 in PKG_HASH. Rust comes from the packages feed: ./scripts/feeds install rust

include $(TOPDIR)/rules.mk

PKG_NAME:=certshift
PKG_VERSION:=0.1.0
PKG_RELEASE:=1
PKG_SOURCE:=$(PKG_NAME)-$(PKG_VERSION).tar.gz
PKG_SOURCE_URL:=file://$(DL_DIR)
PKG_HASH:=
PKG_LICENSE:=Apache-2.0 OR MIT
PKG_LICENSE_FILES:=LICENSE-APACHE LICENSE-MIT

PKG_BUILD_DEPENDS:=rust/host
# Rust has no MIPS16.
PKG_BUILD_FLAGS:=no-mips16
# So that CMake's compile step is make's, to which MAKE_VARS gives cargo's environment.
PKG_USE_NINJA:=0
CMAKE_BINARY_SUBDIR:=build
CMAKE_INSTALL:=1

include $(INCLUDE_DIR)/package.mk
include $(INCLUDE_DIR)/cmake.mk
include $(TOPDIR)/feeds/packages/lang/rust/rust-values.mk

MAKE_VARS += $(CARGO_PKG_CONFIG_VARS)
CMAKE_OPTIONS += -DCERTSHIFT_RUST_TARGET=$(RUSTC_TARGET_ARCH) -DCERTSHIFT_CARGO_PROFILE=small \
	$(foreach part,OPENSSL MBEDTLS WOLFSSL BUILD_EXAMPLES BUILD_TESTS,-DCERTSHIFT_$(part)=OFF)

define Package/libcertshift
  SECTION:=libs
  CATEGORY:=Libraries
  TITLE:=Library for hybrid certificates
  DEPENDS:=$(RUST_ARCH_DEPENDS)
  ABI_VERSION:=0
endef

define Package/libcertshift/install
	$(INSTALL_DIR) $(1)/usr/lib
	$(CP) $(PKG_INSTALL_DIR)/usr/lib/libcertshift.so.* $(1)/usr/lib/
endef

define Package/certshift
  SECTION:=utils
  CATEGORY:=Utilities
  TITLE:=Check and issue hybrid certificates
  DEPENDS:=$(RUST_ARCH_DEPENDS)
endef

define Package/certshift/install
	$(INSTALL_DIR) $(1)/usr/bin
	$(INSTALL_BIN) $(PKG_INSTALL_DIR)/usr/bin/certshift $(1)/usr/bin/
endef

$(eval $(call BuildPackage,libcertshift))
$(eval $(call BuildPackage,certshift))
