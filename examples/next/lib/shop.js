import { memoizeAsync } from 'memokit';
import { createGroup } from 'memokit/group';
import { readPrice, writePrice } from './database.js';

// Next.js loads one copy of this module for pages and another for route handlers.
// The name lets an invalidation in one copy reach the others.
const shop = createGroup({ name: 'shop' });

export const getOffer = memoizeAsync(
  async () => {
    shop.dependsOn('price');
    const price = await readPrice();
    return { price, label: `Tea costs ${price} euros` };
  },
  { group: shop },
);

export async function setPrice(price) {
  await writePrice(price);
  await shop.invalidateTag('price');
}
