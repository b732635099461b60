// The public names that only decode. The module comes first, since the others call it as they load.
import './load.mjs';

export {
  members,
  membersAsync,
  readMember,
  readMemberAsync,
  readRange,
  readRangeAsync,
  tarOfMembers,
  tarOfMembersAsync,
} from '../../node/lib/archive.js';
export { version } from '../../node/lib/catalogue.js';
export { CtxcompError, CtxcompError as Error } from '../../node/lib/errors.js';
export { Decompressor } from '../../node/lib/incremental.js';
export { decompress, decompressSync } from '../../node/lib/oneshot.js';
export { Reference } from '../../node/lib/reference.js';
export { DecompressionStream } from '../../node/lib/web.js';
