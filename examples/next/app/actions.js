'use server';

import { refresh } from 'next/cache';
import { getOffer, setPrice } from '../lib/shop.js';

export async function raisePrice() {
  const { price } = await getOffer();
  await setPrice(price + 1);
  // Tells the browser to show the page again.
  refresh();
}
