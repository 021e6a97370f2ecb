// CommonJS, because its `require` is synchronous and bundlers can follow it. Use it through libraries.ts.
// It holds no types and no `export`: either would make one tool or another take it for something else.
module.exports = {
  loadAes: () => require('@noble/ciphers/aes.js'),
  loadFf1: () => require('@noble/ciphers/ff1.js'),
  loadIpaddr: () => require('ipaddr.js'),
  loadPhoneNumbers: () => require('libphonenumber-js/max'),
  loadRe2: () => require('re2js'),
  loadYaml: () => require('yaml'),
};
