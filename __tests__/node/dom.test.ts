import { watchDom } from '../../src/node/dom';

const { JSDOM } = require('jsdom');

// By a getter, as Jest takes apart a value that is deleted from the global object.
const setDocument = (document: unknown) =>
  Object.defineProperty(globalThis, 'document', { get: () => document, configurable: true });

let body: HTMLElement;
beforeEach(() => {
  const { document } = new JSDOM('<p>text</p>').window;
  setDocument(document);
  body = document.body;
});
afterEach(() => setDocument(undefined));

test.each<[string, () => unknown]>([
  ['a child', () => body.append('more')],
  ['an attribute', () => body.setAttribute('hidden', '')],
  ['a text', () => (body.firstChild!.firstChild!.nodeValue = 'other')],
])('a change of %s is told, unless it is skipped or the watch has stopped', async (_, change) => {
  const onChange = jest.fn();
  const watch = watchDom(onChange)!;
  const counts = [];
  for (const then of [() => {}, watch.skip, watch.stop]) {
    change();
    then();
    await null;
    counts.push(onChange.mock.calls.length);
  }
  expect(counts).toEqual([1, 1, 1]);
});

test.each([{}, { defaultView: { MutationObserver: class {} } }])(
  'a stub of a document is not watched: %p',
  (document) => {
    setDocument(document);
    expect(watchDom(() => {})).toBeUndefined();
  },
);
