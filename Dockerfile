# docker buildx build --platform linux/amd64,linux/arm64 --build-arg VERSION=1.2.3 .
# `make dist` builds the same image without Docker, and a test holds the two equal.

# Go cross-compiles and the last stage runs nothing, so no emulator is needed.
FROM --platform=$BUILDPLATFORM golang:1.26.8 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN mkdir -p /out/state && go run -C packaging ./roots >/out/ca-certificates.crt
ARG TARGETOS TARGETARCH
ARG VERSION=devel
ARG REVISION=unknown
ARG DATE=unknown
RUN stamp=github.com/prometheus/common/version \
 && CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -buildvcs=false \
      -ldflags "-s -w -X $stamp.Version=$VERSION -X $stamp.Revision=$REVISION -X $stamp.BuildDate=$DATE" \
      -o /out/sidecar ./cmd/sidecar

FROM scratch
ARG VERSION=devel
ARG REVISION=unknown
LABEL org.opencontainers.image.source=https://github.com/sidecar/sidecar \
      org.opencontainers.image.version=$VERSION \
      org.opencontainers.image.revision=$REVISION
COPY --from=build /out/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
COPY --from=build /src/LICENSE /LICENSE
COPY --from=build /out/sidecar /bin/sidecar
# A new Docker volume takes its owner from this directory.
COPY --from=build --chown=65532:65532 /out/state /var/lib/sidecar
# Numeric, so that Kubernetes can verify runAsNonRoot.
USER 65532:65532
EXPOSE 10464
ENTRYPOINT ["/bin/sidecar"]
CMD ["--config.file=/etc/sidecar/sidecar.yml"]
