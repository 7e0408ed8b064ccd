import { project } from './project';

const { sections } = require('./guide.cjs') as {
  sections: { title: string; files: Record<string, string> }[];
};

/** The project of a reader who has followed the guide up to that section, or to its end. */
export function guideBefore(title?: string, change = (code: string) => code) {
  const end = title ? sections.findIndex((section) => section.title === title) : undefined;
  const all = sections.slice(0, end).flatMap(({ files }) => Object.entries(files));
  const { 'jest.config.js': source, ...files } = Object.fromEntries(all);
  const config = new Function('module', `${source}; return module.exports;`)({});
  const changed = Object.entries(files).map(([name, code]) => [name, change(code)]);
  return project(Object.fromEntries(changed), {
    ...config,
    // Its own folder has no ts-jest. `npm run check:guide` uses the preset.
    preset: undefined,
    transform: { '\\.tsx?$': require.resolve('ts-jest') },
    testTimeout: 25_000,
  });
}
