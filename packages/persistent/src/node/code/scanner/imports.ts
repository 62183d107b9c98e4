// Finds what a JavaScript or TypeScript source imports.
import { parse, type ParserPlugin } from '@babel/parser';

export interface Import {
  /** None if it is computed. */
  readonly specifier: string | undefined;
  readonly kind: 'import' | 'require';
  /** Whether the program always runs it, may never reach it, or expects that it can fail. */
  readonly need: 'required' | 'lazy' | 'optional';
  readonly line: number;
}

/** A node of Babel's syntax tree, with the fields that are read here. Its `type` says which of them it has. */
interface Node {
  type: string;
  start: number;
  end: number;
  loc: { start: { line: number } };
  name?: string;
  value?: unknown;
  importKind?: string;
  exportKind?: string;
  source?: Node;
  specifiers?: Node[];
  moduleReference?: Node;
  expression?: Node;
  expressions?: Node[];
  quasis?: { value: { cooked: string } }[];
  callee?: Node;
  arguments?: Node[];
  object?: Node;
  property?: Node;
  id?: Node;
  init?: Node;
  params?: Node[];
  block?: Node;
  handler?: Node;
}

export const IGNORE_MARK = 'memokit-ignore';
const MAY_NOT_RUN = /Function|Method|^(If|Switch)Statement$|^(Conditional|Logical)Expression$/;

export const isTypeScript = (file: string): boolean => /\.([cm]?ts|tsx)$/.test(file);

function dialectsOf(file: string): ParserPlugin[][] {
  if (!isTypeScript(file)) return [['jsx'], ['jsx', 'flow']];
  return [file.endsWith('x') ? ['typescript', 'jsx'] : ['typescript']];
}

function treeOf(source: string, file: string): Node {
  let firstError;
  for (const dialect of dialectsOf(file)) {
    for (const decorators of ['decorators', 'decorators-legacy'] as const) {
      try {
        return parse(source, {
          sourceType: 'unambiguous',
          // Whether the program is valid is for its runtime to say.
          errorRecovery: true,
          attachComment: false,
          createImportExpressions: true,
          plugins: [...dialect, decorators, 'decoratorAutoAccessors', 'deferredImportEvaluation', 'sourcePhaseImports'],
        }).program as unknown as Node;
      } catch (error) {
        firstError ??= error;
      }
    }
  }
  throw new Error(`codeVersion cannot parse ${file}: ${(firstError as Error).message}`, { cause: firstError });
}

const isNode = (value: unknown): value is Node => typeof (value as Node | null | undefined)?.type === 'string';
const isType = (node: Node) => /^type/.test(node.importKind ?? node.exportKind ?? '');

function textOf(node: Node | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value as string;
  if (node?.type === 'TemplateLiteral') return node.quasis!.length === 1 ? node.quasis![0]!.value.cooked : undefined;
  return node?.type === 'TSAsExpression' ? textOf(node.expression) : undefined;
}

/** The `f` of `f()`, `a.f()` or `(0, a.f)()`. */
function calledName({ callee }: Node): string {
  const called = callee?.expressions?.at(-1) ?? callee;
  return called?.name ?? called?.property?.name ?? '';
}

const makesRequire = (node: Node | undefined) => !!node && /createRequire/.test(calledName(node));

function needOf(child: Node, parent: Node, need: Import['need']): Import['need'] {
  const isCaught =
    (parent.handler && child === parent.block) || (child === parent.callee && calledName(parent) === 'catch');
  // Some bundlers give each module a `require` of their own, which finds its files inside the bundle.
  if (isCaught || parent.params?.some(({ name }) => name === 'require')) return 'optional';
  return need === 'required' && MAY_NOT_RUN.test(parent.type) ? 'lazy' : need;
}

/** Every node, with how much the program needs it. It uses no recursion, as generated code can be very deep. */
function* nodesOf(tree: Node): Generator<[Node, Import['need']]> {
  const pending: [Node, Import['need']][] = [[tree, 'required']];
  for (let next; (next = pending.pop());) {
    yield next;
    const [node, need] = next;
    if (node.type === 'TSModuleDeclaration' && node.id!.type === 'StringLiteral') continue;
    for (const child of Object.values(node).flat()) if (isNode(child)) pending.push([child, needOf(child, node, need)]);
  }
}

/** The imports in the order of the source, without those of types and those that are marked to be ignored. */
export function importsOf(source: string, file: string): Import[] {
  const found: { node: Node; argument: Node | undefined; kind: Import['kind']; need: Import['need'] }[] = [];
  const calls: [Node, Import['need']][] = [];
  // The second is esbuild's name for it in an ES module.
  const requireNames = new Set<string | undefined>(['require', '__require']);

  for (const [node, need] of nodesOf(treeOf(source, file))) {
    if (isType(node)) continue;
    if (node.source) {
      // A compiler may keep or drop `import { type A } from 'a'`.
      const hasOnlyTypes = node.specifiers?.length && node.specifiers.every(isType);
      found.push({ node, argument: node.source, kind: 'import', need: hasOnlyTypes ? 'optional' : need });
    } else if (node.moduleReference?.expression) {
      found.push({ node, argument: node.moduleReference.expression, kind: 'require', need });
    } else if (node.id?.name && makesRequire(node.init)) requireNames.add(node.id.name);
    else if (node.arguments?.length) calls.push([node, need]);
  }
  for (const [node, need] of calls) {
    const callee = node.callee!;
    const isOfModule = callee.object?.name === 'module' && callee.property!.name === 'require';
    if (requireNames.has(callee.name) || isOfModule || makesRequire(callee)) {
      found.push({ node, argument: node.arguments![0], kind: 'require', need });
    }
  }
  return found
    .filter(({ node }) => !source.slice(node.start, node.end).includes(IGNORE_MARK))
    .sort((a, b) => a.node.start - b.node.start)
    .map(({ node, argument, kind, need }) => ({ specifier: textOf(argument), kind, need, line: node.loc.start.line }));
}
