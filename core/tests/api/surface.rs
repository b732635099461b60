//! The Rust interface as each release has it. If this compiles, a program written against a release
//! does too. Lines are added, and none is ever changed or taken out.
#![allow(clippy::type_complexity)]

use ctxcomp::*;
use std::io::{self, Cursor};
use std::ops::Range;

type Bytes = Vec<u8>;
type File = Cursor<Bytes>;
type Pulled = Result<(usize, Status)>;

macro_rules! released {
    ($($item:expr => $kind:ty;)*) => { $(const _: $kind = $item;)* };
}

// Release 1
released! {
    VERSION => &str;
    compress => fn(&[u8], &Options) -> Result<Bytes>;
    decompress => fn(&[u8], &Options) -> Result<Bytes>;
    compress_bound => fn(u64, &Spec) -> u64;
    compress_symbols => fn(&[u32], &Options) -> Result<Bytes>;
    decompress_symbols => fn(&[u8], &Options) -> Result<Vec<u32>>;
    score => fn(&[u8], &Options) -> Result<f64>;
    score_bytes => fn(&[u8], &Options) -> Result<Vec<f32>>;
    |data, choices, options| classify(data, choices, options) => fn(&[u8], &[Dictionary], &Options) -> Result<Vec<(usize, f64)>>;
    tune => fn(&[&[u8]], &Options, &mut dyn FnMut(&TuneProgress)) -> Result<Tuning>;
    skip_gain => fn(&[u8], u32, u32, &Options) -> Result<f64>;
    weigh_trees => fn(&[u8], u32, &Options) -> Result<Vec<WeightedTree>>;
    map_model => fn(&[u8], u32, &Options) -> Result<MapModel>;
    parse_size => fn(&str) -> Result<u64>;
    format_size => fn(u64) -> String;
    vector_path => fn() -> &'static str;
    || models().clone().collect() => fn() -> Vec<&'static ModelInfo>;

    Options::DEFAULT_MEMORY_LIMIT => u64;
    [Options::new, Options::default] => [fn() -> Options; 2];
    Options::model => fn(Options, Spec) -> Options;
    Options::threads => fn(Options, usize) -> Options;
    Options::dictionary => fn(Options, Dictionary) -> Options;
    [Options::memory_limit, Options::max_output] => [fn(Options, u64) -> Options; 2];
    Options::interrupt => fn(Options, fn() -> bool) -> Options;
    Options::spec => fn(&Options) -> Spec;
    Options::symbol_spec => fn(&Options) -> Result<Spec>;

    [Spec::parse, str::parse] => [fn(&str) -> Result<Spec>; 2];
    Spec::model => fn(&Spec) -> &'static ModelInfo;
    [Spec::model_memory, Spec::memory, Spec::segment_size] => [fn(&Spec) -> u64; 3];
    Spec::block_size => fn(&Spec) -> usize;
    |model| (model.name(), model.id(), model.summary(), model.keys()) => fn(&ModelInfo) -> (&'static str, u8, &'static str, &'static [Key]);
    |key| (key.name(), key.summary(), key.values()) => fn(&Key) -> (&'static str, &'static str, Values);
    [Key::default_text, Key::range_text] => [fn(&Key) -> String; 2];
    [Values::Number(0, 1), Values::Size(0, 1), Values::Choice(&[""]), Values::Contexts(1)] => [Values; 4];

    Encoder::new => fn(&Options) -> Encoder;
    Encoder::reset => fn(&mut Encoder);
    Encoder::push => fn(&mut Encoder, &[u8]) -> Result<usize>;
    Encoder::push_all => fn(&mut Encoder, &[u8], &mut Bytes) -> Result<()>;
    [Encoder::flush, Encoder::finish] => [fn(&mut Encoder) -> Result<()>; 2];
    Encoder::pull => fn(&mut Encoder, &mut [u8]) -> Pulled;
    Encoder::pull_all => fn(&mut Encoder, &mut Bytes) -> Result<Status>;
    [Decoder::new, Decoder::concatenated] => [fn(&Options) -> Decoder; 2];
    Decoder::reset => fn(&mut Decoder);
    Decoder::frame_info => fn(&Decoder) -> Option<&FrameInfo>;
    Decoder::position => fn(&Decoder) -> u64;
    Decoder::skip => fn(&mut Decoder, u64);
    Decoder::push => fn(&mut Decoder, &[u8]) -> Result<usize>;
    Decoder::finish => fn(&mut Decoder) -> Result<()>;
    Decoder::pull => fn(&mut Decoder, &mut [u8]) -> Pulled;
    Decoder::pull_all => fn(&mut Decoder, &mut Bytes) -> Result<Status>;
    |info| (info.spec, info.dictionary_id) => fn(FrameInfo) -> (Spec, Option<u32>);
    |status| match status { Status::More | Status::NeedInput | Status::End => {} } => fn(Status);

    SymbolEncoder::new => fn(&Options) -> Result<SymbolEncoder>;
    SymbolEncoder::reset => fn(&mut SymbolEncoder);
    SymbolEncoder::push => fn(&mut SymbolEncoder, &[u32]) -> Result<usize>;
    SymbolEncoder::push_all => fn(&mut SymbolEncoder, &[u32], &mut Bytes) -> Result<()>;
    [SymbolEncoder::flush, SymbolEncoder::finish] => [fn(&mut SymbolEncoder) -> Result<()>; 2];
    SymbolEncoder::pull => fn(&mut SymbolEncoder, &mut [u8]) -> Pulled;
    SymbolEncoder::pull_all => fn(&mut SymbolEncoder, &mut Bytes) -> Result<Status>;
    [SymbolDecoder::new, SymbolDecoder::concatenated] => [fn(&Options) -> SymbolDecoder; 2];
    SymbolDecoder::reset => fn(&mut SymbolDecoder);
    SymbolDecoder::frame_info => fn(&SymbolDecoder) -> Option<&FrameInfo>;
    SymbolDecoder::push => fn(&mut SymbolDecoder, &[u8]) -> Result<usize>;
    SymbolDecoder::finish => fn(&mut SymbolDecoder) -> Result<()>;
    SymbolDecoder::pull => fn(&mut SymbolDecoder, &mut [u32]) -> Pulled;
    SymbolDecoder::pull_all => fn(&mut SymbolDecoder, &mut Vec<u32>) -> Result<Status>;

    Reader::new => fn(File, &Options) -> Reader<File>;
    Reader::get_ref => fn(&Reader<File>) -> &File;
    Reader::into_inner => fn(Reader<File>) -> File;
    io::Read::read => fn(&mut Reader<File>, &mut [u8]) -> io::Result<usize>;
    io::Seek::seek => fn(&mut Reader<File>, io::SeekFrom) -> io::Result<u64>;
    Writer::new => fn(File, &Options) -> Writer<File>;
    Writer::get_ref => fn(&Writer<File>) -> &File;
    Writer::finish => fn(Writer<File>) -> io::Result<File>;
    io::Write::write => fn(&mut Writer<File>, &[u8]) -> io::Result<usize>;

    [Dictionary::DEFAULT_MAX_SIZE, Dictionary::MAX_SIZE, Dictionary::DEFAULT_MAX_MESSAGE, Dictionary::MAX_MESSAGE] => [usize; 4];
    |samples, size, options| Dictionary::train(samples, size, options) => fn(&[Bytes], usize, &Options) -> Result<Dictionary>;
    Dictionary::from_bytes => fn(&[u8]) -> Result<Dictionary>;
    Dictionary::from_bytes_with => fn(&[u8], &Options) -> Result<Dictionary>;
    Dictionary::to_bytes => fn(&Dictionary) -> Result<Bytes>;
    |saved| (saved.id(), saved.spec(), saved.content()) => fn(&Dictionary) -> (u32, &Spec, &[u8]);
    Dictionary::compress_message => fn(&Dictionary, &[u8]) -> Result<Bytes>;
    Dictionary::compress_message_with => fn(&Dictionary, &[u8], &Options) -> Result<Bytes>;
    Dictionary::decompress_message => fn(&Dictionary, &[u8], usize) -> Result<Bytes>;
    Dictionary::decompress_message_with => fn(&Dictionary, &[u8], usize, &Options) -> Result<Bytes>;
    Dictionary::score => fn(&Dictionary, &[u8]) -> Result<f64>;
    Dictionary::score_with => fn(&Dictionary, &[u8], &Options) -> Result<f64>;
    Dictionary::score_bytes => fn(&Dictionary, &[u8]) -> Result<Vec<f32>>;
    Dictionary::score_bytes_with => fn(&Dictionary, &[u8], &Options) -> Result<Vec<f32>>;
    Scorer::new => fn(&Options) -> Scorer;
    Scorer::push => fn(&mut Scorer, &[u8], fn(&[u8], &[f32])) -> Result<()>;
    Scorer::finish => fn(Scorer, fn(&[u8], &[f32])) -> Result<f64>;

    |it| (it.spec, it.contexts, it.tree_offsets, it.sampled_bytes, [it.bits, it.baseline_bits]) => fn(Tuning) -> (Spec, Vec<TunedContext>, Vec<u32>, usize, [f64; 2]);
    |it| (it.offsets, it.gain_bits) => fn(TunedContext) -> (Vec<u32>, f64);
    |it| (it.fraction, it.chosen) => fn(TuneProgress) -> (f64, Option<TunedContext>);
    SkipTest::new => fn([u32; 2], [u32; 2]) -> SkipTest;
    |it| (it.gain_bits, it.inequality_holds) => fn(SkipTest) -> (f64, bool);
    |it| (it.offsets, it.weight, it.bits) => fn(WeightedTree) -> (Vec<u32>, f64, f64);
    |it| (it.offsets, it.leaves, it.bits, it.sequential_bits) => fn(MapModel) -> (Vec<u32>, u64, f64, f64);

    Error::new => fn(ErrorKind, String) -> Error;
    |error| (error.kind(), error.message()) => fn(&Error) -> (ErrorKind, &str);
    io::Error::from => fn(Error) -> io::Error;
    [ErrorKind::NotCtxcomp, ErrorKind::Unsupported, ErrorKind::Corrupt, ErrorKind::Truncated] => [ErrorKind; 4];
    [ErrorKind::Dictionary, ErrorKind::MemoryLimit, ErrorKind::OutputLimit, ErrorKind::OutOfMemory] => [ErrorKind; 4];
    [ErrorKind::BadOption, ErrorKind::Misuse, ErrorKind::Interrupted] => [ErrorKind; 3];
}

// Release 2
released! {
    [ErrorKind::Reference, ErrorKind::Io] => [ErrorKind; 2];
    Options::reference => fn(Options, Reference) -> Options;
    Options::read_back => fn(Options, std::fs::File) -> Options;
    Options::spill => fn(Options, fn() -> io::Result<std::fs::File>) -> Options;
    Options::zero_padding => fn(Options, bool) -> Options;
    Options::progress => fn(Options, fn(u64)) -> Options;
    Reference::new => fn(Bytes) -> Reference;
    Reference::from_file => fn(std::fs::File, u64) -> Result<Reference>;
    |reference| [reference.id().len, reference.id().hash] => fn(&Reference) -> [u64; 2];
    ReadAt::read_at => fn(&std::fs::File, u64, &mut [u8]) -> Result<()>;
    |info| (info.reference, info.version) => fn(FrameInfo) -> (Option<ReferenceId>, u8);

    Spec::MAX_LEVEL => u32;
    Spec::of_level => fn(u32) -> Result<Spec>;
    [Spec::window, Spec::memory_without_window] => [fn(&Spec) -> u64; 2];
    Spec::with_window => fn(&Spec, u64) -> Result<Spec>;
    Encoder::is_busy => fn(&Encoder) -> bool;
    Decoder::is_busy => fn(&Decoder) -> bool;
    Decoder::frame_count => fn(&Decoder) -> u64;
    Dictionary::keep_primed => fn(&Dictionary, u64);
    Reader::seekable => fn(File, &Options) -> io::Result<Reader<File>>;

    recover => fn(&[u8], &Options) -> Result<Recovery>;
    |recovery| (recovery.content, recovery.lost) => fn(Recovery) -> (Bytes, Vec<Range<u64>>);
    RecoveringReader::new => fn(File, &Options) -> io::Result<RecoveringReader<File>>;
    RecoveringReader::lost => fn(&RecoveringReader<File>) -> &[Range<u64>];
    RecoveringReader::into_inner => fn(RecoveringReader<File>) -> File;
    is_whole => fn(File, &Options) -> io::Result<bool>;
    repair => fn(File, &Options) -> io::Result<Option<Repair>>;
    |repair| (repair.keep, repair.ending) => fn(Repair) -> (u64, Bytes);
}

// Parity, since version 1.2
released! {
    Spec::parity => fn(&Spec) -> u8;
    Spec::with_parity => fn(&Spec, u8) -> Result<Spec>;
    |found| (found.repairable, found.margin) => fn(Scrub) -> (bool, Option<u64>);
    parity::write => fn(File, u8, &Options, File) -> io::Result<()>;
    [parity::repair, parity::Repaired::new] => [fn(File, &Options) -> io::Result<parity::Repaired<File>>; 2];
    parity::Repaired::mended_len => fn(&parity::Repaired<File>) -> u64;
    parity::Repaired::margin => fn(&parity::Repaired<File>) -> Option<u64>;
    parity::Repaired::into_inner => fn(parity::Repaired<File>) -> File;
}

// Members, layouts and checks, since version 1.2
released! {
    Options::verify => fn(Options, bool) -> Options;
    Spec::has_index => fn(&Spec) -> bool;
    Spec::with_index => fn(&Spec, bool) -> Result<Spec>;
    Decoder::segment_count => fn(&Decoder) -> u64;
    Decoder::layouts => fn(&Decoder) -> &[LayoutUse];
    |it| (it.layout, it.coder, it.len, it.code_len) => fn(LayoutUse) -> (String, &'static str, u64, u64);
    Reader::will_read_until => fn(&mut Reader<File>, u64);

    scrub => fn(File, &Options) -> io::Result<Scrub>;
    Scrub::is_sound => fn(&Scrub) -> bool;
    |scrub| [scrub.damaged, scrub.lost] => fn(Scrub) -> [Vec<Range<u64>>; 2];
    |scrub| scrub.touched => fn(Scrub) -> Vec<Member>;
    |recovery| recovery.touched => fn(Recovery) -> Vec<Member>;
    RecoveringReader::touched => fn(&RecoveringReader<File>) -> Vec<Member>;
    rescue_tar => fn(File, &[Range<u64>], &[Member], &mut dyn io::Write) -> io::Result<Option<Rescue>>;
    |rescue| (rescue.kept, rescue.dropped) => fn(Rescue) -> (u64, Vec<Member>);

    Archive::new => fn(File, &Options) -> io::Result<Archive<File>>;
    Archive::is_indexed => fn(&Archive<File>) -> bool;
    Archive::members => fn(&Archive<File>) -> &[Member];
    Archive::write_tar => fn(&mut Archive<File>, &[Bytes], &mut dyn io::Write) -> io::Result<()>;
    Archive::write_member => fn(&mut Archive<File>, &[u8], &mut dyn io::Write) -> io::Result<()>;
    |it| ([it.name, it.target], it.kind, it.time) => fn(Member) -> ([Bytes; 2], MemberKind, i64);
    |member| [member.size, member.offset, member.len] => fn(Member) -> [u64; 3];
    Member::range => fn(&Member) -> Range<u64>;
    MemberKind::name => fn(MemberKind) -> &'static str;
}
