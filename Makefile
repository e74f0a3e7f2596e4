# Each target installs the Debian packages that it needs, and says which. TWINPIX_INSTALL=no forbids that.
GO := scripts/go
GOLANGCI := v2.15.0
RUFF := 0.17.4
PYTHON := /usr/bin/python3
PYTHON_FILES = $(shell git ls-files '*.py')

# The C here only passes calls on to OpenGL and libjpeg-turbo, and optimising it would only slow the first build.
export CGO_CFLAGS ?= -O0

# The tests are to compile their shaders, and to leave the cache of the user alone.
CHECKS := test test-ops test-sweep test-long test-race test-drivers test-install
$(CHECKS): export TWINPIX_CACHE := off

.PHONY: demo build test test-ops test-sweep test-long test-install test-drivers test-processors test-race
.PHONY: test-shaders test-cluster fuzz linter lint generate oracles bench dist

demo: build
	bin/twinpix run 'gray | gaussian sigma=2 | gradient | threshold level=40 | close element=disk:2' testdata/coffee.png -o out/edges.png
	@echo "The edges of testdata/coffee.png are in out/edges.png."

build:
	$(GO) build -o bin/ ./cmd/...

# The tests spend their time in compiling shaders, not in running them. This has Mesa's software renderers compile
# without optimising, for narrow vectors, in about half the time. Real drivers ignore it.
QUICK_MESA := GALLIVM_PERF=nopt LP_NATIVE_VECTOR_WIDTH=128

test:
	$(QUICK_MESA) $(GO) test -timeout 30m ./...
	@$(QUICK_MESA) scripts/check-opengl

# The stored hashes of some operations, on the CPU and the GPU: OPS='gaussian median'. SWEEP=1 adds the rest of their GPU cases.
test-ops:
	$(QUICK_MESA) TWINPIX_SWEEP=$(SWEEP) $(GO) test -v ./internal/verify \
		-run "^Test(StoredHashes|GPU|SweepGPU)$$/^($$(echo $(or $(OPS),$(error name some operations in OPS)) | tr ' ,' '|'))$$"

# What is too slow for make test: every sample type, border and choice on the GPU and the reference, and the hostile driver.
test-sweep:
	$(QUICK_MESA) TWINPIX_SWEEP=1 $(GO) test -timeout 60m -run '^TestSweep' \
		$$(git grep -l 'enginetest.Sweep(' -- '*_test.go' | xargs dirname | sort -u | sed 's|^|./|')

# All 2^24 colours through each colour transform, and the memory of a 20000x20000 image.
test-long:
	TWINPIX_LONG=1 $(GO) test -timeout 60m -v -run 'EveryColor|HugeImage' ./gpu ./dispatch

test-drivers:
	$(QUICK_MESA) scripts/check-drivers

test-processors:
	scripts/check-processors

test-race:
	$(QUICK_MESA) $(GO) test -race -run 'SharedEngine|BothDevices|Shards|BadFile|ThreadsChange|Concurrent' ./gpu ./batch ./dispatch

test-shaders:
	scripts/check-shaders

test-cluster: build
	scripts/check-cluster

test-install: dist
	scripts/check-install

dist:
	scripts/dist

# The tables of docs/performance.md. BENCH='-sections core -rows median' chooses some.
bench: build
	scripts/install python bench shaders
	$(GO) -C bench/peers run . $(BENCH)

FUZZ_TIME := 60s
fuzz:
	git grep -o '^func Fuzz[A-Za-z]*' | while IFS=': ' read file _ name; do \
		$(GO) test ./$$(dirname $$file) -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZ_TIME) || exit; done

.tools/$(GOLANGCI)/golangci-lint:
	GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI)

linter: .tools/$(GOLANGCI)/golangci-lint

lint: linter
	scripts/install build lint
	for module in $$(git ls-files '*go.mod'); do (cd $$(dirname $$module) && $(CURDIR)/.tools/$(GOLANGCI)/golangci-lint run ./...) || exit; done
	CGO_ENABLED=0 go vet ./...
	go vet -tags noglfw,purego ./gpu ./cpu/...
	npm install --silent --no-save --prefix .tools @astral-sh/ruff-wasm-nodejs@$(RUFF)
	NODE_PATH=.tools/node_modules node scripts/ruff.cjs $(PYTHON_FILES)
	for folder in $(sort $(dir $(PYTHON_FILES))); do \
		$(PYTHON) -m mypy --disallow-untyped-defs --ignore-missing-imports --follow-imports=silent $$folder || exit; done

# Assembly, stored hashes, the reference of operations and the listings in api.
generate:
	$(GO) generate ./...

oracles:
	scripts/install python oracles
	for script in testdata/oracles/*.py; do $(PYTHON) $$script || exit; done
