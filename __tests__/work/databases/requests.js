// Requests whose replies come in parts. They need scripts/with-postgres.sh and scripts/with-redis.sh.
const Redis = require('ioredis');
const { Client } = require('pg');

async function onPostgres(sql) {
  const client = new Client({ host: '127.0.0.1', database: 'postgres' });
  await client.connect();
  return {
    socket: client.connection.stream,
    ask: () => client.query(sql),
    close: () => client.end(),
  };
}

async function onRedis(ask) {
  const client = new Redis(Number(process.env.REDIS_PORT), '127.0.0.1');
  await client.ping();
  return { socket: client.stream, ask: () => ask(client), close: () => client.quit() };
}

module.exports = {
  'a 3,000-row select': () =>
    onPostgres('select n, md5(n::text) from generate_series(1, 3000) as n'),
  'a query with a notice': () =>
    onPostgres(
      "do $$ begin raise notice 'begun'; perform count(*) from generate_series(1, 20000); end $$",
    ),
  'three commands at once': () =>
    onRedis((client) => Promise.all([client.incr('a'), client.incr('b'), client.get('a')])),
};
