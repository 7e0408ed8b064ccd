// An ordinary React test file, which may import the package but never waits with it.
const { writeFileSync } = require('node:fs');

// The sandbox's own may be shifted.
const { uptime } = require('node:vm').runInThisContext('process');
const start = uptime();
if (process.env.BENCH_LIBRARY) require(process.env.BENCH_LIBRARY);
const { render, screen } = require('@testing-library/react');
const userEvent = require('@testing-library/user-event').default;
const { createElement: h, useState } = require('react');

function Notes() {
  const [notes, setNotes] = useState([]);
  const [draft, setDraft] = useState('');
  const add = async () => setNotes([...notes, await Promise.resolve(draft)]);
  return h(
    'div',
    null,
    h('input', { value: draft, onChange: (event) => setDraft(event.target.value) }),
    h('button', { onClick: add }, 'add'),
    ...notes.map((note) => h('p', null, note)),
  );
}

test.each(Array.from({ length: 20 }, (_, n) => `note number ${n}`))('adds %s', async (note) => {
  const user = userEvent.setup();
  render(h(Notes));
  await user.type(screen.getByRole('textbox'), note);
  await user.click(screen.getByRole('button'));
  expect(await screen.findByText(note)).toBeDefined();
});

afterAll(() => {
  writeFileSync(process.env.BENCH_RESULTS, JSON.stringify((uptime() - start) * 1000));
});
