import { createRequire } from 'node:module';
import suite from './suite.cjs';

const { vi } = globalThis;
const require = createRequire(import.meta.url);

describe('as ESM', () => suite(vi, (name) => import(/* @vite-ignore */ name)));
describe('as CommonJS', () => suite(vi, async (name) => require(name)));
