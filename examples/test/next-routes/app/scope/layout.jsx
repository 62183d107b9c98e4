import { withRequestScope } from 'memokit/request';
import { connection } from 'next/server';
import { callTwice } from '../../lib/per-request.js';

export default async function Layout({ children }) {
  await connection();
  return withRequestScope(async () => (
    <>
      <output id="layout">{JSON.stringify(await callTwice())}</output>
      {children}
    </>
  ));
}
