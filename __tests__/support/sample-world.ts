/** The names that the samples in the docs use without defining them. */
export function sampleWorld() {
  const job = { status: 'queued', result: null as number | null };
  setTimeout(() => Object.assign(job, { status: 'done', result: 42 }), 30);
  return { job, fetchJob: async () => ({ ...job }), url: 'http://127.0.0.1/' };
}
