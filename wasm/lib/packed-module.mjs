// In a bundle, build.js puts the WebAssembly module here: deflated, and then in base 64.
export default '';
