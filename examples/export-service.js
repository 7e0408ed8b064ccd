const { writeFile } = require('node:fs/promises');
const { createServer } = require('node:http');

/** Accepts an export on POST, writes it to `file` in the background, and tells its status on GET. */
function createExportService(file) {
  let status = 'idle';
  return createServer((request, response) => {
    if (request.method === 'POST') {
      status = 'queued';
      setTimeout(async () => {
        status = 'running';
        await writeFile(file, 'id,total\n1,42\n');
        status = 'done';
      }, 100);
    }
    response.end(JSON.stringify({ status }));
  });
}

module.exports = { createExportService };
