// For the core that is compiled to JavaScript: passes the imports of host.hpp on to the package.
/* global mergeInto, LibraryManager, Module */
mergeInto(LibraryManager.library, {
  fill_randomly: function (bytes, size) {
    Module["host"]["fillRandomly"](bytes, size);
  },
  blake2b_256: function (digest, message, size) {
    Module["host"]["blake2b256"](digest, message, size);
  },
  chacha20_stream: function (bytes, size, nonce, key) {
    Module["host"]["chacha20"](bytes, size, nonce, key);
  },
});
