export type { CodingOptions, ErrorCode, Input, Member, Options, Source } from './shared.js';
export {
  CtxcompError,
  DecompressionStream,
  Decompressor,
  Error,
  Reference,
  decompress,
  decompressSync,
  members,
  membersAsync,
  readMember,
  readMemberAsync,
  readRange,
  readRangeAsync,
  tarOfMembers,
  tarOfMembersAsync,
  version,
} from './shared.js';
