// For the bundlers that know this way to name a worker.
const worker = new Worker(new URL('./worker.mjs', import.meta.url), { type: 'module' });
worker.onmessage = ({ data }) => {
  document.body.appendChild(document.createElement('samp')).textContent = JSON.stringify(data);
};
