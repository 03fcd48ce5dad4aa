LINT := $(CURDIR)/.bin/golangci-lint
# Every module but the product's and e2e.
TOOLS := $(filter-out e2e/,$(dir $(wildcard */go.mod */*/go.mod)))

# All is compiled as a release is, so that each package is compiled once.
export CGO_ENABLED := 0
export GOFLAGS := $(shell go env GOFLAGS) -trimpath
# Large libraries that hardly run, such as Kubernetes's types, compile in 60% of the time unoptimised.
QUICK := '-gcflags=all=-N -l -dwarf=false' -gcflags=std=
# lint runs go vet.
TEST := go test -vet=off

.PHONY: build test race tools e2e e2e-compile lint linter generate bench soak fuzz dist

build:
	go build -o sidecar ./cmd/sidecar

test:
	$(TEST) ./...

race:
	CGO_ENABLED=1 $(TEST) -race ./...

tools:
	for module in $(TOOLS); do (cd $$module && $(TEST) -count=1 ./...) || exit 1; done

# Needs the Debian packages that .ci/run lists.
e2e:
	cd e2e && $(TEST) $(QUICK) -count=1 ./...

# Compiles all that e2e does, so that no test that keeps time runs beside the compiler.
e2e-compile:
	cd e2e && GOGC=400 go list $(QUICK) -export -test ./... >/dev/null
	for arch in amd64 arm64; do GOOS=linux GOARCH=$$arch GOGC=400 go list -export ./cmd/sidecar >/dev/null || exit 1; done

lint: export GOGC := 300
lint: linter
	for module in . $(TOOLS); do (cd $$module && go vet ./... && $(LINT) run ./...) || exit 1; done
	cd e2e && go vet $(QUICK) -tags soak ./...
	cd e2e && GOFLAGS="$(GOFLAGS) $(QUICK)" $(LINT) run --build-tags soak ./...

linter: $(LINT)

# Only what it spends its time in is optimised.
$(LINT):
	GOBIN=$(dir $(LINT)) GOGC=400 go install $(QUICK) -gcflags=golang.org/x/...= -gcflags=honnef.co/...= -ldflags=-w \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

# After a change in alerts/, modules/ or dashboards/generate/.
generate:
	cd dashboards/generate && go run .
	scripts/generate.sh
	go test ./modules -run TestThePageIsCurrent -update

# The binary is read from the disk, as a pod's is: more of one that was just linked counts as resident.
# To measure the peers too: make bench JSON_EXPORTER=path TELEGRAF=path
bench: build
	sync sidecar && dd if=sidecar iflag=nocache count=0 status=none
	go build -o .bin/floor bench/floor.go
	python3 bench/compare.py --sidecar ./sidecar --floor .bin/floor \
		$(if $(JSON_EXPORTER),--json-exporter $(JSON_EXPORTER)) $(if $(TELEGRAF),--telegraf $(TELEGRAF))
	python3 -B bench/jmx.py --sidecar ./sidecar $(if $(TELEGRAF),--telegraf $(TELEGRAF))
	go run ./bench/scale ./sidecar
	go test -run '^$$' -bench . ./internal/target ./internal/extract ./internal/format ./workerpool
	cd e2e && go test -run '^$$' -bench . -benchtime 40x ./modules

soak:
	cd e2e && go test -tags soak -p 1 -timeout 90m -v ./soak ./memory

fuzz:
	go test -run '^$$' -fuzz FuzzScanner -fuzztime 10m -fuzzminimizetime 1s ./internal/extract
	go test -run '^$$' -fuzz FuzzConvert -fuzztime 10m -fuzzminimizetime 1s ./internal/format
	go test -run '^$$' -fuzz FuzzPrometheus -fuzztime 10m -fuzzminimizetime 1s ./internal/format
	go test -run '^$$' -fuzz FuzzPath -fuzztime 10m -fuzzminimizetime 1s ./internal/extract

dist:
	scripts/dist.sh
