# The image for kubernetes-job.yaml. It has not been built or run. From the root of the repository:
#
#   docker build -f deploy/Dockerfile -t twinpix .
FROM golang:1.26-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends libgl-dev libegl-dev
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# A container has no display, so OpenGL comes from EGL alone.
RUN go build -trimpath -buildvcs=false -tags noglfw -o /out/ ./cmd/twinpix ./cmd/gpubench

FROM debian:bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends libgl1 libegl1 libturbojpeg0 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /out/ /usr/local/bin/
# NVIDIA's container runtime mounts the OpenGL driver only for the capability "graphics".
ENV NVIDIA_DRIVER_CAPABILITIES=graphics,utility
USER 1000:1000
ENTRYPOINT ["twinpix"]
