import ts from 'typescript';
import { start } from '../support/processes';

const app = `
  import 'reflect-metadata';
  import { Controller, Get, Module, Param, SetMetadata, UseGuards } from '@nestjs/common';
  import { NestFactory, Reflector } from '@nestjs/core';
  import { memoized } from '../../dist/index.js';

  class RoleGuard {
    canActivate(context) {
      const role = new Reflector().get('role', context.getHandler());
      return !role || role === context.switchToHttp().getRequest().headers.role;
    }
  }
  const Admin = () => SetMetadata('role', 'admin');
  let runs = 0;

  @Controller()
  class Reports {
    @memoized() @Get('above/:id') @UseGuards(RoleGuard) @Admin()
    above(@Param('id') id: string) { return id + ++runs; }

    @Get('between/:id') @UseGuards(RoleGuard) @memoized({ maxAge: 1e6 }) @Admin()
    async between(@Param('id') id: string) { return id + ++runs; }

    @Get('below/:id') @UseGuards(RoleGuard) @Admin() @memoized()
    below(@Param('id') id: string) { return id + ++runs; }
  }

  @Module({ controllers: [Reports] })
  class App {}

  const server = await NestFactory.create(App, { logger: false });
  await server.listen(0, '127.0.0.1');
  console.log(await server.getUrl());`;

test('NestJS routes, guards and metadata survive @memoized() in any order', async () => {
  const compilerOptions = {
    target: 'es2022',
    module: 'esnext',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  const source = ts.transpileModule(app, { compilerOptions }).outputText;
  const url = await start(process.execPath, ['--input-type=module', '-e', source], { cwd: __dirname }).nextLine();
  const answers = [];
  for (const route of ['above', 'between', 'below']) {
    for (const role of ['admin', 'guest', 'admin']) {
      const response = await fetch(`${url}/${route}/a`, { headers: { role } });
      answers.push(response.ok ? await response.text() : response.status);
    }
  }
  expect(answers).toEqual(['a1', 403, 'a1', 'a2', 403, 'a2', 'a3', 403, 'a3']);
});
