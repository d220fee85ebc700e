#!/bin/sh
# Sets TensorFlow up in HEADRACE_CACHE with the Headrace in the folder $1, so that no worker needs a compiler or the
# network for it. It is compiled against TensorFlow's wheel, which is pinned by digest, and exists for x64 and arm64.
set -eu
cd "$1"

node --input-type=module -e "
  import { installTensorFlow } from './dist/lib/tensorflow/install.js';
  await installTensorFlow(true, console.log);
"
