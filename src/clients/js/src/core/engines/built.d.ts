// Modules that the build supplies.

// nvdd.wasm, gzipped and in base 64.
declare module "nvdd-wasm" {
  const text: string;
  export default text;
}

// nvdd.wasm, as the bundler of an edge runtime compiles it.
declare module "nvdd-compiled-wasm" {
  const compiled: WebAssembly.Module;
  export default compiled;
}

// The core, compiled to JavaScript. The function adds its exports to the object that it is given.
declare module "nvdd-javascript-core" {
  export default function instantiate(module: object): unknown;
}
