const TIMEOUT_MS = 30_000;

/** Asks for the forecast, and falls back on the last one if the service takes too long. */
async function forecast(url, lastKnown) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    return await response.text();
  } catch (error) {
    if (error.name === 'TimeoutError') return lastKnown;
    throw error;
  }
}

module.exports = { forecast };
