// What the shop sells, and which page shows it.
import { createRandom } from '../workloads.mjs';

export const PAGES = 200;
export const PRODUCTS_A_PAGE = 20;
const PRODUCTS = 1000;

const random = createRandom(7);

/** By page, the ids of its products. A product is on four pages, on average. */
export const productsOn = Array.from({ length: PAGES }, () => {
  const ids = new Set();
  while (ids.size < PRODUCTS_A_PAGE) ids.add(random() % PRODUCTS);
  return [...ids];
});

export const tagsOf = ({ products }) => products.map((id) => `product-${id}`);
