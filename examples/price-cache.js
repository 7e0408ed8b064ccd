const { scryptSync } = require('node:crypto');

const LIFETIME_MS = 50;

/** Remembers each price for a moment. Signing one takes longer than that on a slow machine. */
function createPriceCache(lookUp) {
  const entries = new Map();
  return function quote(item) {
    if (!(entries.get(item)?.expiresAt > Date.now())) {
      entries.set(item, { price: lookUp(item), expiresAt: Date.now() + LIFETIME_MS });
    }
    const { price } = entries.get(item);
    return { price, signature: scryptSync(`${item} ${price}`, 'salt', 8, { N: 2 ** 14, p: 2 }) };
  };
}

module.exports = { createPriceCache };
