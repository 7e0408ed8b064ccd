import { stripVTControlCharacters } from 'node:util';
import { fixtures, JESTS, project } from '../../support/project';

describe.each(JESTS)('Jest $version', ({ home }) => {
  const files = { ...fixtures('report.test.js'), 'other.test.js': 'test("other", () => {});' };

  test.each([
    ['in band, without colour', ['-i'], '0'],
    ['in workers, with colour', ['-w=2', '--no-cache'], '1'],
  ])('prints the diff, the code frame and the report, %s', (_, args, FORCE_COLOR) => {
    const run = project(files).jest(home, args, { FORCE_COLOR });
    const sections = stripVTControlCharacters(run.output).split('  ● ');
    const section = (title: string) => sections.find((text) => text.startsWith(title))!;

    expect(run.status).toBe(1);
    expect(run.output.includes('\u001b[')).toBe(FORCE_COLOR === '1');
    expect(section('the job finishes')).toMatch(
      new RegExp(
        [
          'Expected: "done"\\s+Received: "crashed"',
          "> 16 \\|.*toBe\\('done'\\)",
          'Waited 400 ms on the fake clock \\(\\d+ ms of real time\\) and made \\d+ attempts:',
          ' 0 ms  Received: "queued"',
          '100 ms  Received: "running"',
          '250 ms  Received: "crashed"',
        ].join('[^]*'),
      ),
    );
    expect(section('eventually')).toMatch(/> 20 \|.*eventually[^]*\d+ ms {2}\+ "status": "queued"/);
    expect(section('node:assert')).toMatch(/the sum: [^]*on the real clock[^]*equal: 1 !== 2/);
    expect(section('a predicate')).toMatch(/TimeoutError: Timed out in 20 ms[^]*> 28 \|.*waitFor/);
    expect(section('a far timer')).toContain(
      'Hint: a fake timer is still pending, due 29980 ms later.',
    );
    expect(run.output).not.toMatch(/node_modules.jest-wait-for|\.next \(/);
  });
});
