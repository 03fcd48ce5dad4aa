# docker buildx build --platform linux/amd64,linux/arm64 --build-arg VERSION=1.2.3 .

# Go cross-compiles and the last stage runs nothing, so no emulator is needed.
FROM --platform=$BUILDPLATFORM golang:1.26.8 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH
ARG VERSION=devel
ARG REVISION=unknown
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath \
      -ldflags "-s -w -X github.com/prometheus/common/version.Version=$VERSION -X github.com/prometheus/common/version.Revision=$REVISION" \
      -o /out/sidecar ./cmd/sidecar \
 && mkdir /out/state

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/LICENSE /LICENSE
COPY --from=build /out/sidecar /bin/sidecar
# A new Docker volume takes its owner from this directory.
COPY --from=build --chown=65532:65532 /out/state /var/lib/sidecar
# Numeric, so that Kubernetes can verify runAsNonRoot.
USER 65532:65532
EXPOSE 10464
ENTRYPOINT ["/bin/sidecar"]
CMD ["--config.file=/etc/sidecar/sidecar.yml"]
