import { connection } from 'next/server';
import { callTwice } from '../../lib/per-request.js';

export default async function Page() {
  await connection();
  return <output id="page">{JSON.stringify(await callTwice())}</output>;
}
