import { connection } from 'next/server';
import { edition, report } from '../../lib/report.js';

export default async function Page() {
  await connection();
  return <output id="report">{JSON.stringify({ ...(await report(2026)), edition })}</output>;
}
