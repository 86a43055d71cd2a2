// The boundary between WebAssembly and JavaScript. Elsewhere, as under a linter, it is plain C.
#pragma once

#include <cstddef>

// The core that is compiled to JavaScript gets its imports from js_host.js instead.
#if defined(__wasm__) && !defined(NVDD_JAVASCRIPT_CORE)
#define NVDD_IMPORT(name) __attribute__((import_module("host"), import_name(name)))
#else
#define NVDD_IMPORT(name)
#endif

#ifdef __wasm__
#define NVDD_EXPORT(name) extern "C" __attribute__((export_name(name)))
#else
#define NVDD_EXPORT(name) extern "C"
#endif

extern "C" NVDD_IMPORT("fillRandomly") void fill_randomly(unsigned char* bytes, std::size_t size);
extern "C" NVDD_IMPORT("blake2b256") void blake2b_256(unsigned char* digest, const char* message,
                                                      std::size_t size);
// The original form, with a nonce of 8 bytes.
extern "C" NVDD_IMPORT("chacha20") void chacha20_stream(unsigned char* bytes, std::size_t size,
                                                        const unsigned char* nonce,
                                                        const unsigned char* key);
