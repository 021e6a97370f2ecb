// Generated orders: the same for the same size, in JSON and in indented XML.
const WORDS = 'walnut steel café lamp shelf Zürich blue oak cable set mini frame linen desk hook'.split(' ');

function randomFrom(seed) {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return (state >>> 8) % below;
  };
}

export function orderOf(number) {
  const random = randomFrom(number + 1);
  const words = (count) => Array.from({ length: count }, () => WORDS[random(WORDS.length)]).join(' ');
  const digits = (count) => Array.from({ length: count }, () => random(10)).join('');
  return {
    id: `ORD-${String(number).padStart(7, '0')}`,
    placed: new Date(1.7e12 + random(1e7) * 1000).toISOString(),
    status: ['open', 'shipped', 'returned'][random(3)],
    gift: random(2) === 0,
    customer: {
      name: words(2),
      email: `buyer${digits(4)}@example.com`,
      phone: `+41 44 ${digits(3)} ${digits(2)} ${digits(2)}`,
      address: { street: `${words(1)} ${random(200)}`, zip: `0${digits(4)}`, city: words(1), country: 'CH' },
    },
    payment: { card: '4111 1111 1111 1111', currency: 'CHF', total: random(100000) / 100 },
    item: Array.from({ length: 2 + random(4) }, () => ({
      sku: `SKU-${digits(6)}`,
      title: words(3),
      quantity: 1 + random(9),
      price: random(20000) / 100,
    })),
    note: random(4) === 0 ? `${words(4)} & ${words(2)}` : words(6),
  };
}

const ATTRIBUTES = ['id', 'sku', 'currency'];

export function xmlOf(name, value, indent = '') {
  if (Array.isArray(value)) return value.map((item) => xmlOf(name, item, indent)).join('');
  if (typeof value !== 'object') return `${indent}<${name}>${String(value).replaceAll('&', '&amp;')}</${name}>\n`;
  const members = Object.entries(value);
  const attributes = members.filter(([key]) => ATTRIBUTES.includes(key)).map(([key, text]) => ` ${key}="${text}"`);
  const children = members.filter(([key]) => !ATTRIBUTES.includes(key)).map((it) => xmlOf(...it, `${indent}  `));
  return `${indent}<${name}${attributes.join('')}>\n${children.join('')}${indent}</${name}>\n`;
}

export function ordersOf(format, size) {
  const write = (value) => (format === 'xml' ? xmlOf('orders', value.orders) : JSON.stringify(value));
  const order = [];
  for (let bytes = 0; bytes < size - 400;) {
    order.push(orderOf(order.length));
    bytes += write({ orders: { order: order.slice(-1) } }).length - 20;
  }
  return Buffer.from(write({ orders: { order } }));
}

export const MASKED_NAMES = ['name', 'email', 'phone', 'card'];

/** Hides four fields of each order from a reader with no role. */
export const ORDER_POLICY = {
  version: 1,
  fields: MASKED_NAMES.map((name) => ({ path: `$..${name}`, sensitivity: 'confidential' })),
};
