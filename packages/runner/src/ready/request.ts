/** A server may take a connection and never answer it, and yet answer a later one. */
const LIMIT = 10_000;

/** Resolves if a GET of `url`, sent to `address` and through no proxy, has a status below 400. */
export function requireAnswer(url: URL, address: string, signal: AbortSignal, limit = LIMIT): Promise<void> {
  const { get } = process.getBuiltinModule(url.protocol === 'https:' ? 'node:https' : 'node:http');
  const isLoopback = /^(127\.[\d.]+|::1)$/.test(address);
  // A development server signs its own certificate, and on this machine there is nobody to stand in for it.
  const options = { hostname: address, headers: { host: url.host }, rejectUnauthorized: !isLoopback };
  return new Promise((resolve, reject) => {
    const request = (get as typeof import('node:https').get)(url, {
      ...options,
      agent: false,
      signal,
      timeout: limit,
    });
    request.on('error', reject).on('timeout', () => request.destroy(new Error(`no answer in ${limit} ms`)));
    request.on('response', (response) => {
      // The body may never end.
      response.on('error', () => {}).destroy();
      if ((response.statusCode as number) < 400) resolve();
      else reject(new Error(`status ${response.statusCode}`));
    });
  });
}
