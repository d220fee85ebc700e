#!/bin/sh
# Builds the checkout in the working folder, and moves what runs, with no development package, to the folder $1.
set -eu
target=$1

npm ci --include=dev --ignore-scripts --no-audit --no-fund
npm run build
npm prune --omit=dev --ignore-scripts --no-audit --no-fund
mkdir -p "$target"
mv package.json node_modules dist templates "$target"
