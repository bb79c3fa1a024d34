# An image in which Scoria is the only Vulkan driver:   docker build -t scoria .
# Only the .deb and the tarball, into out/:             docker build --target packages --output out .
# The zip file for Windows, into out/:                  docker build --target windows --output out .
FROM debian:12 AS build
COPY . /scoria
RUN /scoria/scripts/package /packages

FROM scratch AS packages
COPY --from=build /packages /

FROM debian:12 AS build-windows
COPY . /scoria
RUN /scoria/scripts/package --windows /packages

FROM scratch AS windows
COPY --from=build-windows /packages /

FROM debian:12-slim
RUN --mount=from=packages,target=/packages \
    apt-get update && apt-get install -y --no-install-recommends /packages/scoria_*.deb && rm -rf /var/lib/apt/lists/*
# Debian 12's own loader offers only Vulkan 1.3.
ENV LD_LIBRARY_PATH=/usr/lib/scoria
ENV VK_ICD_FILENAMES=/usr/share/vulkan/icd.d/scoria_icd.json
CMD ["scoria", "info"]
