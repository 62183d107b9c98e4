import { tryAsyncMember, tryEntryPoints } from '../../../lib/portable.js';

export const runtime = 'edge';

export const GET = async () => Response.json({ ...tryEntryPoints(), asyncMember: await tryAsyncMember() });
