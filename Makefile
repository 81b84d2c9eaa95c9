# Everything is built under .build/. Libraries named in R_LIBS stay visible, for optional peers.
BUILD := $(CURDIR)/.build
VERSION := $(shell sed -n 's/^Version: //p' DESCRIPTION)
ARCHIVE := pairblock_$(VERSION).tar.gz
RELEASE ?= f08d6ed
CRATES := --manifest-path src/rust/Cargo.toml
CORE := $(CRATES) --locked --package pairblock-core
# Naming the binding too gives the crates the features of R's build, which then shares the core.
BOTH := $(CRATES) --locked --workspace

export PATH := $(PATH):$(HOME)/.cargo/bin
export R_LIBS := $(BUILD)/library$(if $(R_LIBS),:$(R_LIBS))
export CARGO_TARGET_DIR := $(BUILD)/cargo
export LANG := C.UTF-8

INSTALLED := .build/library/pairblock/DESCRIPTION
SOURCES := $(shell find DESCRIPTION NAMESPACE R inst man src -type f ! -path '*/target/*')

.PHONY: demo test test-full test-sweeps build-tests test-current test-field test-arm install lint \
  document check dist bench baseline fuzz clean

demo: install
	Rscript -e 'pairblock::pair_design(6, c(4, 4, 4, 4, 4, 6))'

test: system-test
	@mkdir -p "$(BUILD)"
	@$(MAKE) install >"$(BUILD)/install.log" 2>&1 || { cat "$(BUILD)/install.log"; exit 1; }
	@cargo test $(CORE) --quiet --lib
	@export NOT_CRAN=$(if $(FULL),true,false); \
	  Rscript tools/test.R tests/testthat '^(fit|results)' >"$(BUILD)/fits.log" 2>&1 & fits=$$!; \
	  Rscript tools/test.R tests/testthat '^(fit|results)' others; others=$$?; \
	  wait $$fits; fits=$$?; cat "$(BUILD)/fits.log"; test $$fits = 0 -a $$others = 0

test-full: test-sweeps
	FULL=true $(MAKE) test

test-sweeps:
	cargo test $(BOTH) --quiet --test '*'
	cargo test $(BOTH) --quiet --doc

build-tests:
	cargo test $(CORE) --quiet --no-run --lib

test-current:
	sh tools/test-current.sh "$(BUILD)/current"

test-arm: system-arm
	ONLY=$(ONLY) sh tools/test-arm.sh $(CORE)

test-field: system-field install
	sh tools/install-field.sh "$(BUILD)/field"
	PATH="$(BUILD)/field/python/bin:$$PATH" NODE_PATH="$(BUILD)/field/node_modules" \
	  Rscript tools/test.R tests/field

install: $(INSTALLED)

$(INSTALLED): $(SOURCES) | system-build
	mkdir -p "$(BUILD)/library"
	R CMD INSTALL --library="$(BUILD)/library" --clean .

lint: system-develop install
	cargo fmt $(CRATES) --all --check
	cargo clippy $(BOTH) --all-targets -- -D warnings
	Rscript tools/lint.R
	Rscript tools/circles.R

document: system-develop install
	Rscript tools/document.R
	Rscript tools/authors.R

dist: system-develop
	sh tools/dist.sh "$(BUILD)/dist"

check: dist
	sh tools/check.sh "$(CURDIR)/$(ARCHIVE)" "$(BUILD)/library"

bench: system-develop install
	Rscript bench/run.R $(ONLY)

baseline:
	rm -rf "$(BUILD)/baseline"
	mkdir -p "$(BUILD)/baseline"
	git archive $(RELEASE) | tar -x -C "$(BUILD)/baseline"
	$(MAKE) -C "$(BUILD)/baseline" install

fuzz: install
	Rscript tools/fuzz.R $(SECONDS)

clean:
	rm -rf "$(BUILD)" $(ARCHIVE)

system-%:
	@sh tools/install-system.sh $*
