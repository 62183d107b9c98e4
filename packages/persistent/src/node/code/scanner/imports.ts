// Finds what a JavaScript or TypeScript source imports.
import { parse, type ParserPlugin } from '@babel/parser';

/** Whether the program always runs an import, may never reach it, or expects that it can fail. */
type Need = 'required' | 'lazy' | 'optional';

export interface Import {
  /** `undefined` if the specifier is computed at run time. */
  readonly specifier: string | undefined;
  readonly kind: 'import' | 'require';
  readonly need: Need;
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
const isType = (node: Node) => !!(node.importKind ?? node.exportKind)?.startsWith('type');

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

function needInside(node: Node, need: Need): Need {
  // Some bundlers give each module a `require` of their own, which finds its files inside the bundle.
  if (node.params?.some(({ name }) => name === 'require')) return 'optional';
  return need === 'required' && MAY_NOT_RUN.test(node.type) ? 'lazy' : need;
}

/** The child whose failure a `try` or a `.catch()` handles. */
function caughtBy(node: Node): Node | undefined {
  if (node.handler) return node.block;
  return node.callee && calledName(node) === 'catch' ? node.callee : undefined;
}

/** Visits every node, with how much the program needs it. It uses no recursion, as generated code can be very deep. */
function walk(tree: Node, visit: (node: Node, need: Need) => void): void {
  const pending: [Node, Need][] = [[tree, 'required']];
  for (let next; (next = pending.pop());) {
    const [node, need] = next;
    visit(node, need);
    if (node.type === 'TSModuleDeclaration' && node.id!.type === 'StringLiteral') continue;
    const inside = needInside(node, need);
    const caught = caughtBy(node);
    const add = (child: unknown) => isNode(child) && pending.push([child, child === caught ? 'optional' : inside]);
    for (const value of Object.values(node)) {
      if (Array.isArray(value)) value.forEach(add);
      else add(value);
    }
  }
}

/** The imports in the order of the source, without those of types and those that are marked to be ignored. */
export function importsOf(source: string, file: string): Import[] {
  const found: { node: Node; argument: Node | undefined; kind: Import['kind']; need: Need }[] = [];
  const calls: [Node, Need][] = [];
  // `__require` is esbuild's name for `require` in an ES module.
  const requireNames = new Set<string | undefined>(['require', '__require']);

  walk(treeOf(source, file), (node, need) => {
    if (isType(node)) return;
    if (node.source) {
      // A compiler may keep or drop `import { type A } from 'a'`.
      const hasOnlyTypes = node.specifiers?.length && node.specifiers.every(isType);
      found.push({ node, argument: node.source, kind: 'import', need: hasOnlyTypes ? 'optional' : need });
    } else if (node.moduleReference?.expression) {
      found.push({ node, argument: node.moduleReference.expression, kind: 'require', need });
    } else if (node.id?.name && makesRequire(node.init)) requireNames.add(node.id.name);
    else if (node.arguments?.length) calls.push([node, need]);
  });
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
