// Where TensorFlow's libraries come from on each platform, and how tfjs-node's addon is compiled against them.
import type { Wheel } from '../engines/wheel.ts';

export interface Build {
  /** One of TensorFlow's own wheels. */
  wheel: Wheel;
  megabytes: number;
  /** The wheel's members that the addon links to. */
  libraries: string[];
  compiler: string;
  /** Flags that make a Node addon, which finds the libraries from its own place in the package. */
  flags: string[];
}

export const PLATFORM = `${process.platform}-${process.arch}`;

/** The addon that tfjs-node downloads has no architecture in its name, and is for x64. There is none for macOS. */
export const hasPrebuiltAddon = (platform: string): boolean => ['linux-x64', 'win32-x64'].includes(platform);

/** A wheel's libraries are the same for every Python, and none is needed to run them. */
function wheel(name: string, version: string, tag: string, sha256: string): Wheel {
  return { name, version, sha256: [sha256], build: ['--python-version', '3.11', '--platform', tag] };
}

const LINUX = {
  libraries: ['tensorflow/libtensorflow_cc.so.2', 'tensorflow/libtensorflow_framework.so.2'],
  compiler: 'g++',
  flags: ['-shared', '-fPIC', '-Wl,-rpath,$ORIGIN/../../tensorflow'],
};

/** Node's own functions are left undefined, and found in the process that loads the addon. */
const macOs = (arch: string): Pick<Build, 'libraries' | 'compiler' | 'flags'> => ({
  libraries: ['tensorflow/libtensorflow_cc.2.dylib', 'tensorflow/libtensorflow_framework.2.dylib'],
  compiler: 'clang++',
  flags: ['-arch', arch, '-bundle', '-undefined', 'dynamic_lookup', '-Wl,-rpath,@loader_path/../../tensorflow'],
});

export const BUILDS: Partial<Record<string, Build>> = {
  'linux-x64': {
    ...LINUX,
    megabytes: 270,
    wheel: wheel(
      'tensorflow-cpu',
      '2.21.0',
      'manylinux_2_27_x86_64',
      '2b847d217b02ee7731ed91431daf3250daa0196c3c94614d23be27232e6e5b6c',
    ),
  },
  'linux-arm64': {
    ...LINUX,
    megabytes: 280,
    wheel: wheel(
      'tensorflow',
      '2.21.0',
      'manylinux_2_27_aarch64',
      '4b24aca16d527a3cf1c37f720c04c484c3d20f4d0fdfa98632ac8b9f3be6eb5c',
    ),
  },
  'darwin-arm64': {
    ...macOs('arm64'),
    megabytes: 220,
    wheel: wheel(
      'tensorflow',
      '2.21.0',
      'macosx_12_0_arm64',
      '51f46f4806139d01fc7920cc72a4c75876f80649bf40ff083ab6212ceb43ca88',
    ),
  },
  // The last release that was built for Intel Macs.
  'darwin-x64': {
    ...macOs('x86_64'),
    megabytes: 260,
    wheel: wheel(
      'tensorflow',
      '2.16.2',
      'macosx_10_15_x86_64',
      'ec06570d57bfa0e2be804405e3cdc2960e94887e7619ffb6bc053e9775b695aa',
    ),
  },
};
