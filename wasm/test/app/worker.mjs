import { compressSync } from 'ctxcomp/wasm';

postMessage([...compressSync('from a worker')]);
