// Plain JavaScript, because the build runs it too.

/**
 * FNV-1a by whole words, with the length. It finds damage, not forgery, and costs far less than loading zlib or crypto.
 * @param {Uint8Array} bytes
 * @returns {string}
 */
export function checksum(bytes) {
  const words = new Int32Array(Math.ceil(bytes.length / 4));
  new Uint8Array(words.buffer).set(bytes);
  let sum = 0x811c9dc5;
  for (let at = 0; at < words.length; at++) {
    sum = Math.imul(sum ^ (words[at] ?? 0), 0x01000193);
    // A product carries upwards only, so two changes to a top bit would cancel out.
    sum ^= sum >>> 15;
  }
  return `${bytes.length} ${(sum >>> 0).toString(16)}`;
}
