# From the repository's root:
#   docker build -f infra/Dockerfile --target cpu -t headrace:cpu .
# A project's temporal.config.ts and pipelines/ go in /project.
FROM node:22-bookworm AS build
WORKDIR /source
COPY . .
RUN npm ci --ignore-scripts && npm run build && npm prune --omit=dev --ignore-scripts

# TensorFlow is set up here, so that no worker needs a compiler or the network for it.
FROM build AS tensorflow
ENV HEADRACE_CACHE=/opt/engines
RUN apt-get update && apt-get install -y --no-install-recommends python3-pip
RUN node -e "import('/source/dist/lib/tensorflow/install.js').then((own) => own.installTensorFlow(true, console.log))"

FROM nvidia/cuda:11.2.2-cudnn8-runtime-ubuntu20.04 AS gpu
COPY --from=node:22-bullseye-slim /usr/local /usr/local
COPY --from=build /source/package.json /opt/headrace/
COPY --from=build /source/node_modules /opt/headrace/node_modules
COPY --from=build /source/dist /opt/headrace/dist
# Above /project, so that it is found there whatever is mounted. Its own install script downloads libtensorflow.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates g++ make python3 \
  && npm install --prefix / --no-save @tensorflow/tfjs-node-gpu@4.22.0 \
  && rm -rf /var/lib/apt/lists/* /root/.npm
ENV HEADRACE_HOME=/tmp/headrace
USER 1000:1000
WORKDIR /project
ENTRYPOINT ["node", "/opt/headrace/dist/cli/main.js"]
CMD ["worker", "--pool", "gpu", "--host", "0.0.0.0", "--port", "9464"]

FROM node:22-bookworm-slim AS cpu
COPY --from=build /etc/ssl/certs /etc/ssl/certs
COPY --from=build /usr/share/ca-certificates /usr/share/ca-certificates
COPY --from=tensorflow /opt/engines /opt/engines
COPY --from=build /source/package.json /opt/headrace/
COPY --from=build /source/node_modules /opt/headrace/node_modules
COPY --from=build /source/dist /opt/headrace/dist
ENV HEADRACE_CACHE=/opt/engines HEADRACE_HOME=/tmp/headrace
USER 1000:1000
WORKDIR /project
ENTRYPOINT ["node", "/opt/headrace/dist/cli/main.js"]
CMD ["worker", "--host", "0.0.0.0", "--port", "9464"]
