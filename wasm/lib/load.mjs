// Compiles the module, which lies in the script itself. So a bundler has no file to copy, nothing is
// awaited, and a page that was opened from disk has nothing to fetch. Outside a worker, Chromium
// compiles at most 8 MiB in this way, which a module of the dev profile may exceed.
import { inflateSync } from 'fflate';
import { provide } from './instance.js';
import packed from './packed-module.mjs';

try {
  if (!packed) throw new Error('it was not built; run "npm run build:wasm" in a checkout');
  const text = atob(packed);
  const deflated = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) deflated[at] = text.charCodeAt(at);
  provide(new WebAssembly.Module(inflateSync(deflated)));
} catch (cause) {
  const message = `ctxcomp could not load its WebAssembly module: ${cause}`;
  throw Object.assign(new Error(message, { cause }), { code: 'ERR_CTXCOMP_NO_WASM' });
}
