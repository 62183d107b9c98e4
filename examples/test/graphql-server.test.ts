import { Client } from 'pg';
import { describeWithPostgres, startPostgres } from '../../packages/stores/test/support/servers';
import { startServer } from '../../test/support/processes';

describeWithPostgres('the GraphQL server', () => {
  let database, server;
  beforeAll(async () => {
    const postgres = await startPostgres();
    const connectionString = `postgres://test@127.0.0.1:${postgres.port}/postgres`;
    database = new Client({ connectionString });
    await database.connect();
    // The tables are views, so PostgreSQL itself counts the queries: a subquery in a filter runs once for each.
    await database.query(`
      CREATE SEQUENCE post_queries;
      CREATE SEQUENCE author_queries;
      CREATE TABLE people AS SELECT id, 'Author ' || id AS name FROM generate_series(39, 1, -1) id;
      CREATE VIEW authors AS SELECT * FROM people WHERE (SELECT nextval('author_queries')) > 0;
      CREATE VIEW posts AS SELECT id, 'Post ' || id AS title, id % 40 AS author_id FROM generate_series(1, 100) id
        WHERE (SELECT nextval('post_queries')) > 0`);
    server = await startServer('examples/graphql-server.mjs', [connectionString]);
  });
  afterAll(() => database.end());

  const ask = async (query) => (await fetch(server.url, { method: 'POST', body: JSON.stringify({ query }) })).json();
  async function queries() {
    const { rows } = await database.query('SELECT sequencename, last_value FROM pg_sequences');
    return Object.fromEntries(rows.map((row) => [row.sequencename, Number(row.last_value)]));
  }

  test('100 posts with their authors take two queries, the next request none for authors, and a rename shows', async () => {
    const query = '{ posts(first: 100) { title author { name } } }';
    const posts = Array.from({ length: 100 }, (_, i) => i + 1).map((id) => ({
      title: `Post ${id}`,
      author: id % 40 === 0 ? null : { name: `Author ${id % 40}` },
    }));
    expect([await ask(query), await queries()]).toEqual([{ data: { posts } }, { post_queries: 1, author_queries: 1 }]);
    expect([await ask(query), await queries()]).toEqual([{ data: { posts } }, { post_queries: 2, author_queries: 1 }]);

    await ask('mutation { renameAuthor(id: 1, name: "Ada") { name } }');
    const { data } = await ask('{ posts(first: 2) { author { name } } }');
    expect(data.posts.map(({ author }) => author.name)).toEqual(['Ada', 'Author 2']);
  });
});
