// Stops at the first file that fails, and tries first the files that have killed mutants lately.
const { default: JestRunner } = require('jest-runner');

const lastKill = new Map();

module.exports = class BailingRunner extends JestRunner {
  async runTests(files, watcher, options) {
    let hasFailed = false;
    this.on('test-file-success', ([file, result]) => {
      if (result.numFailingTests === 0) return;
      hasFailed = true;
      lastKill.set(file.path, Date.now());
    });
    const recency = (file) => lastKill.get(file.path) ?? 0;
    const cost = (file) => file.duration ?? 0;
    for (const file of files.toSorted((a, b) => recency(b) - recency(a) || cost(a) - cost(b))) {
      if (!hasFailed) await super.runTests([file], watcher, options);
    }
  }
};
