import { withRequestScope } from 'memokit/request';
import { callTwice } from '../../../lib/per-request.js';

export const GET = () => withRequestScope(async () => Response.json(await callTwice()));
