// CommonJS, because its `require` is synchronous and bundlers can follow it. Only CJK encodings need this library.
module.exports = {
  loadEncodings: () => require('@exodus/bytes/encoding.js'),
};
