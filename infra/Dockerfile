# From the repository's root:
#   docker build -f infra/Dockerfile --target cpu -t headrace:cpu .
# A project's temporal.config.ts and pipelines/ go in /project, which may be read-only.
# The work is done by the scripts in infra/image, which also run without a container.
FROM node:22-bookworm AS build
WORKDIR /source
COPY . .
RUN sh infra/image/headrace.sh /opt/headrace

FROM build AS tensorflow-cpu
RUN apt-get update && apt-get install -y --no-install-recommends python3-pip
RUN HEADRACE_CACHE=/opt/engines sh infra/image/tensorflow-cpu.sh /opt/headrace

# Its C library is that of the gpu stage, in case the package has to compile its addon.
FROM node:22-bullseye AS tensorflow-gpu
COPY infra/image/tensorflow-gpu.sh /
RUN sh /tensorflow-gpu.sh /opt/tensorflow-gpu

FROM nvidia/cuda:11.2.2-cudnn8-runtime-ubuntu20.04 AS gpu
COPY --from=build /etc/ssl/certs /etc/ssl/certs
COPY --from=build /usr/share/ca-certificates /usr/share/ca-certificates
COPY --from=tensorflow-gpu /usr/local/bin/node /usr/local/bin/node
COPY --from=tensorflow-gpu /opt/tensorflow-gpu /opt/tensorflow-gpu
COPY --from=build /opt/headrace /opt/headrace
ENV NODE_PATH=/opt/tensorflow-gpu/node_modules HEADRACE_CACHE=/tmp/engines HEADRACE_HOME=/tmp/headrace
USER 1000:1000
WORKDIR /project
ENTRYPOINT ["node", "/opt/headrace/dist/cli/main.js"]
CMD ["worker", "--pool", "gpu", "--host", "0.0.0.0", "--port", "9464"]

FROM node:22-bookworm-slim AS cpu
COPY --from=build /etc/ssl/certs /etc/ssl/certs
COPY --from=build /usr/share/ca-certificates /usr/share/ca-certificates
COPY --from=tensorflow-cpu /opt/engines /opt/engines
COPY --from=build /opt/headrace /opt/headrace
ENV HEADRACE_CACHE=/opt/engines HEADRACE_HOME=/tmp/headrace
USER 1000:1000
WORKDIR /project
ENTRYPOINT ["node", "/opt/headrace/dist/cli/main.js"]
CMD ["worker", "--host", "0.0.0.0", "--port", "9464"]
