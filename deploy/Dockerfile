# From source, at the top of the repository:
#     docker build -f deploy/Dockerfile -t hoistway .
# Around a static binary that lies in the build context as ./hoistway:
#     docker build -f deploy/Dockerfile -t hoistway --target prebuilt .

FROM scratch AS runtime
# A new volume takes its owner from the folder that it is mounted on.
COPY --chown=65532:65532 deploy/folders/ /
ENV HOISTWAY_LOG_FORMAT=json XDG_STATE_HOME=/data
# The store, the journal and the remembered revocations are in /data/hoistway.
VOLUME /data
USER 65532:65532
EXPOSE 7400 7401
ENTRYPOINT ["/hoistway"]

FROM runtime AS prebuilt
COPY hoistway /hoistway

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN deploy/static-binary --release && cp target/release/hoistway /hoistway

FROM runtime
COPY --from=build /hoistway /hoistway
