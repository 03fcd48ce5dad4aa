LINT := $(CURDIR)/.bin/golangci-lint

.PHONY: build test e2e lint bench soak fuzz dist

build:
	CGO_ENABLED=0 go build -o sidecar ./cmd/sidecar

test:
	go test ./...

# Needs Prometheus, Alertmanager, NATS and Chromium; .ci/run installs them.
e2e:
	cd e2e && go test -count=1 ./...
	cd dashboards/generate && go test -count=1 ./...

lint: $(LINT)
	for module in . e2e dashboards/generate; do \
		(cd $$module && go vet -tags soak ./... && $(LINT) run --build-tags soak ./...) || exit 1; \
	done

$(LINT):
	GOBIN=$(dir $(LINT)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

# To measure the peers too: make bench JSON_EXPORTER=path TELEGRAF=path
bench: build
	go build -o .bin/floor bench/floor.go
	python3 bench/compare.py --sidecar ./sidecar --floor .bin/floor \
		$(if $(JSON_EXPORTER),--json-exporter $(JSON_EXPORTER)) $(if $(TELEGRAF),--telegraf $(TELEGRAF))
	go run ./bench/scale ./sidecar
	go test -run '^$$' -bench . ./internal/watch ./workerpool

soak:
	cd e2e && go test -tags soak -timeout 20m -v ./soak

fuzz:
	go test -run '^$$' -fuzz FuzzScanner -fuzztime 10m -fuzzminimizetime 1s ./internal/extract
	go test -run '^$$' -fuzz FuzzPath -fuzztime 10m -fuzzminimizetime 1s ./internal/extract

dist:
	scripts/dist.sh
