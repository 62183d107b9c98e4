import { edition, report } from '../../../lib/report.js';

export const GET = async () => Response.json({ ...(await report(2026)), edition });
