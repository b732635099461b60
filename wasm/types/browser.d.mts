export * from './shared.js';

/**
 * Sets the one function that is told, every few kilobytes, how much more content has been
 * compressed, decompressed or scored. It runs inside the call, and may not call ctxcomp.
 */
export function setProgressListener(listener?: (length: number) => void): void;
