const { readFileSync } = require('node:fs');
const { join } = require('node:path');

const guide = readFileSync(join(__dirname, '../../docs/guide.md'), 'utf8');
const blocks = (text, isWanted) =>
  [...text.matchAll(/^```(\w+)\n([^]*?)^```/gm)].flatMap(([, language, code]) =>
    isWanted(language) ? [code] : [],
  );

/** The commands that the guide has its reader run. */
exports.commands = blocks(guide, (language) => language === 'sh');

/** The files of each section, by the name in their first comment. */
exports.sections = guide.split(/^## /m).map((text) => ({
  title: text.split('\n')[0],
  files: Object.fromEntries(
    blocks(text, (language) => language !== 'sh').map((code) => [
      /^\/\/ (\S+)$/m.exec(code)[1],
      code,
    ]),
  ),
}));

/** The sample that only `npm run test:databases` runs. */
exports.NEEDS_SERVER = 'row.test.ts';
