//! Links the addon as Node.js expects on each platform.

fn main() {
    napi_build::setup();
}
