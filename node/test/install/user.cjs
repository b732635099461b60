// Compresses the first file into the second, from CommonJS.
'use strict';

const fs = require('node:fs');
const ctxcomp = require('ctxcomp');

const [source, target] = process.argv.slice(2);
fs.writeFileSync(target, ctxcomp.compressSync(fs.readFileSync(source)));
