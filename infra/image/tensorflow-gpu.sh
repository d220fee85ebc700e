#!/bin/sh
# Installs TensorFlow's GPU package in the folder $1. With its node_modules in NODE_PATH, every project finds it.
set -eu
target=$1
package=@tensorflow/tfjs-node-gpu

if [ "$(node -p process.arch)" != x64 ]; then
  echo "$package is built for x64 alone. Build this image with --platform linux/amd64." >&2
  exit 1
fi

mkdir -p "$target"
cd "$target"
echo '{ "private": true }' >package.json
npm install --ignore-scripts --no-audit --no-fund "$package@4.22.0"
# Its own script downloads libtensorflow and the addon. It is run by name, as npm may be set to run none unasked.
npm run --prefix "node_modules/$package" install
node -e "require('$package')"
