// Downloads the module. Bundlers know this form of address, and copy the file that it names.
import { provide } from './instance.js';

const address = new URL('./ctxcomp.wasm', import.meta.url);

try {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`status ${response.status}`);
  const streams = response.headers.get('content-type') === 'application/wasm';
  provide(
    streams
      ? await WebAssembly.compileStreaming(response)
      : await WebAssembly.compile(await response.arrayBuffer()),
  );
} catch (cause) {
  const message = `ctxcomp could not load its WebAssembly module from ${address}: ${cause}`;
  throw Object.assign(new Error(message, { cause }), { code: 'ERR_CTXCOMP_NO_WASM' });
}
