# From the top of the repository: docker build -f docker/Dockerfile -t tokenwarp:1.0.0 .
ARG BASE=debian:12-slim

FROM ${BASE} AS build
# A folder that docker/bundle has filled with a program built earlier, such as build/bundle. Without one, the
# program is built from source.
ARG BUNDLE=
COPY scripts/common.sh scripts/packages.txt /source/scripts/
RUN [ -n "$BUNDLE" ] || bash -ec 'source /source/scripts/common.sh; install_missing build'
COPY . /source
RUN cd /source && \
    if [ -n "$BUNDLE" ]; then cp -r "$BUNDLE" /bundle; else scripts/build && docker/bundle build/tokenwarp /bundle; fi && \
    install -D /bundle/tokenwarp /files/bin/tokenwarp && \
    mkdir -p /files/share/tokenwarp && cp -r --parents examples bench/models schema LICENSE /files/share/tokenwarp && \
    chmod -R a+rX /files

FROM ${BASE} AS libraries
# More Debian packages, such as graphviz for drawings.
ARG PACKAGES=
COPY --from=build /bundle/packages /usr/local/share/tokenwarp/packages
# A new volume takes its owner from the folder that it is mounted on.
RUN apt-get -qq update && \
    DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends \
        tini $(cat /usr/local/share/tokenwarp/packages) $PACKAGES && \
    apt-get clean && rm -rf /var/lib/apt/lists/* && \
    useradd --uid 10001 --user-group --no-create-home --home-dir /nonexistent tokenwarp && \
    install -d -o 10001 -g 10001 -m 700 /state /keys/coordinator /keys/node /keys/client

FROM libraries
COPY --from=build /files /usr/local
ENV TOKENWARP_METRICS=0.0.0.0:7402
USER 10001:10001
EXPOSE 7400 7401 7402
# Other commands than these two serve nothing, and are healthy for as long as they run.
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s \
    CMD ! grep -qzxE 'coordinator|node' /proc/1/cmdline || tokenwarp probe "$TOKENWARP_METRICS"
# As process 1, the program would be deaf to every signal that it does not handle itself.
ENTRYPOINT ["tini", "--", "tokenwarp"]
CMD ["--help"]
