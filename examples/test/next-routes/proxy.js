import { tryAsyncMember, tryEntryPoints } from './lib/portable.js';
import { getOffer } from './lib/shop.js';

export const config = { matcher: '/proxy' };

export const proxy = async () =>
  Response.json({ ...tryEntryPoints(), asyncMember: await tryAsyncMember(), ...(await getOffer()) });
