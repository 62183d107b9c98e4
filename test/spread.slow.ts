// In loose mode, Babel and SWC compile `[...set]` to `[].concat(set)` and `[a] = set` to `set[0]`, which work only on
// arrays. React Native and many applications compile their dependencies so. Write `Array.from(set)` instead.
import { relative } from 'node:path';
import ts from 'typescript';
import { ROOT } from './support/processes';

test('the source spreads and destructures only arrays', () => {
  const { config } = ts.readConfigFile(`${ROOT}/tsconfig.json`, ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const isArray = (type) =>
    type.isUnion() ? type.types.every(isArray) : checker.isArrayLikeType(checker.getApparentType(type));
  const found = [];
  let checked = 0;
  function visit(node) {
    const operand = ts.isSpreadElement(node) ? node.expression : ts.isArrayBindingPattern(node) ? node : undefined;
    if (operand && ++checked && !isArray(checker.getTypeAtLocation(operand))) {
      found.push(`${relative(ROOT, node.getSourceFile().fileName)}: ${node.getText()}`);
    }
    ts.forEachChild(node, visit);
  }
  for (const name of fileNames) visit(program.getSourceFile(name));
  expect([checked > 50, found]).toEqual([true, []]);
});
