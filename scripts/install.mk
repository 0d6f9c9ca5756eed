# What the command carries inside it, libtookima, installation and the Debian package.
# scripts/build.mk includes this.

.PHONY: library reference install uninstall deb

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
VERSION := $(shell sed -n 's/^.define TK_VERSION "\(.*\)"/\1/p' app/tookima.h)
SONAME := libtookima.so.$(firstword $(subst ., ,$(VERSION)))
SHIPPED := $(BUILD)/shipped

# ---- The command

# Functions in C that it loads call back into it, by the tk_ names alone.
$(BUILD)/tookima: LIBRARIES += -rdynamic
$(COMMAND_OBJECTS): LANGUAGE += -fvisibility=hidden
$(BUILD)/tookima: $(GENERATED)/header_files.o $(GENERATED)/example_files.o

$(GENERATED)/header_files.c: app/tookima.h scripts/embed
	@mkdir -p $(@D)
	scripts/embed embedded_headers $< >$@

# Scripts with their tables and models, and the paths that they have under examples/.
EXAMPLE_FILES := $(call files_in,examples,*.tk) $(call files_in,examples,*.csv) \
	$(call files_in,examples,*.glb) $(call files_in,examples,*.urdf)
$(GENERATED)/example_files.c: $(EXAMPLE_FILES) $(dir $(EXAMPLE_FILES)) scripts/embed scripts/install.mk
	@mkdir -p $(@D)
	{ scripts/embed embedded_examples $(EXAMPLE_FILES); \
		echo 'const char *const example_paths[] = {$(EXAMPLE_FILES:examples/%="%",) 0};'; } >$@

VIEWER_PAGE := $(sort $(wildcard app/viewer/page/*))
$(BUILD)/tookima: $(GENERATED)/viewer_files.o
$(BUILD)/tookima: LIBRARIES += $(shell pkg-config --libs libjpeg)
$(GENERATED)/viewer_files.c: $(VIEWER_PAGE) app/viewer/page scripts/embed
	@mkdir -p $(@D)
	scripts/embed embedded_viewer $(VIEWER_PAGE) >$@

reference: $(BUILD)/tookima
	$< help --markdown >docs/builtins.md

# ---- The library

# Examples include the header as users do.
tidy/examples/%: LANGUAGE += -Iapp

$(LIBRARY_OBJECTS): LANGUAGE += -fPIC -fvisibility=hidden
$(LIBRARY_OBJECTS) $(COMMAND_OBJECTS): scripts/install.mk

# One object in which only the tk_ names are global, so that a static link keeps the others apart
# from the host's own.
$(SHIPPED)/libtookima.o: $(LIBRARY_OBJECTS)
	@mkdir -p $(@D)
	$(CC) -r -nostdlib -o $@ $^
	objcopy --wildcard '--keep-global-symbol=tk_*' $@

$(SHIPPED)/libtookima.a: $(SHIPPED)/libtookima.o
	rm -f $@
	$(AR) rcsD $@ $<

$(SHIPPED)/$(SONAME): $(SHIPPED)/libtookima.o
	$(CC) $(CFLAGS) $(SANITIZERS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME) -o $@ $< $(LIBRARIES)

library: $(SHIPPED)/libtookima.a $(SHIPPED)/$(SONAME)

# ---- Installation

ROOT = $(DESTDIR)$(PREFIX)
LIBRARY_ROOT = $(DESTDIR)$(LIBDIR)

# Debian's Python looks in one folder under /usr, and each version has its own under other prefixes.
PYTHONDIR ?= $(PREFIX)/lib/$(or $(if $(filter /usr,$(PREFIX)),,$(shell python3 -c "import sysconfig; \
	print(*sysconfig.get_path('purelib').split('/')[-2:], sep='/')" 2>/dev/null)),python3/dist-packages)
PYTHON_PACKAGE = $(DESTDIR)$(PYTHONDIR)/tookima

# Installs a command's output as a file that all can read.
install_output = mkdir -p "$$(dirname "$1")" && $2 >"$1" && chmod 644 "$1"

install: $(BUILD)/tookima library
	install -D -m 755 $(BUILD)/tookima "$(ROOT)/bin/tookima"
	install -D -m 644 app/tookima.h "$(ROOT)/include/tookima.h"
	install -D -m 644 -t "$(LIBRARY_ROOT)" $(SHIPPED)/libtookima.a $(SHIPPED)/$(SONAME)
	ln -sf $(SONAME) "$(LIBRARY_ROOT)/libtookima.so"
	$(call install_output,$(LIBRARY_ROOT)/pkgconfig/tookima.pc,sed -e 's|@PREFIX@|$(PREFIX)|' \
		-e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
		-e 's|@LIBRARIES@|$(LIBRARIES)|' app/tookima.pc.in)
	install -D -m 644 -t "$(PYTHON_PACKAGE)" python/tookima/*.py python/tookima/py.typed
	$(call install_output,$(PYTHON_PACKAGE)/library_path.txt,echo "$(LIBDIR)/$(SONAME)")
	$(call install_output,$(ROOT)/share/man/man1/tookima.1,$< help --man)
	$(call install_output,$(ROOT)/share/bash-completion/completions/tookima,$< completion bash)
	$(call install_output,$(ROOT)/share/zsh/site-functions/_tookima,$< completion zsh)
	$(call install_output,$(ROOT)/share/fish/vendor_completions.d/tookima.fish,$< completion fish)
	rm -rf "$(ROOT)/share/doc/tookima"
	mkdir -p "$(ROOT)/share/doc/tookima"
	cp -R $(wildcard README.md) LICENSE docs examples editors "$(ROOT)/share/doc/tookima/"
	chmod -R a+rX "$(ROOT)/share/doc/tookima"
	$(REFRESH_LOADER)

uninstall:
	rm -f "$(ROOT)/bin/tookima" "$(ROOT)/include/tookima.h" "$(ROOT)/share/man/man1/tookima.1" \
		"$(LIBRARY_ROOT)/libtookima.a" "$(LIBRARY_ROOT)/libtookima.so" \
		"$(LIBRARY_ROOT)/$(SONAME)" "$(LIBRARY_ROOT)/pkgconfig/tookima.pc" \
		"$(ROOT)/share/bash-completion/completions/tookima" \
		"$(ROOT)/share/zsh/site-functions/_tookima" \
		"$(ROOT)/share/fish/vendor_completions.d/tookima.fish"
	rm -rf "$(ROOT)/share/doc/tookima" "$(PYTHON_PACKAGE)"
	$(REFRESH_LOADER)

# The loader finds the system's libraries through a cache, which only root can renew.
REFRESH_LOADER = $(if $(filter /usr/%,$(LIBRARY_ROOT)),[ "$$(id -u)" != 0 ] || ldconfig)

deb: $(BUILD)/tookima library
	rm -rf $(SHIPPED)/debian
	$(MAKE) -f scripts/build.mk install BUILD=$(BUILD) DESTDIR=$(SHIPPED)/debian/tookima \
		PREFIX=/usr LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	scripts/make-deb $(SHIPPED) $(VERSION) $(BUILD)
