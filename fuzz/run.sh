#!/usr/bin/env bash
# Fuzzes each target, or only those named, for FUZZ_SECONDS (600) under AddressSanitizer.
# Needs Clang 19 and its runtime libraries; CXX names another. Clang 14 cannot build etcpak.
# The fixtures, and small files under TEXLENS_CORPUS if that is set, are the seeds.
set -euo pipefail
cd "$(dirname "$0")"
targets=("$@")
((${#targets[@]})) || targets=(dds ktx ktx2 pvr astc pkm ankitex basis tga exr avif psd tiff png bmp ctex gltf recipe block
    astc-encoder bc-encoder etc-encoder)
host=$(rustc --print host-tuple)
program="${CARGO_TARGET_DIR:-target}/$host/release/examples/parser"

build() {
    local rust="--cfg fuzzing -Cpasses=sancov-module" option native="-fsanitize=fuzzer-no-link"
    for option in level=4 inline-8bit-counters pc-table trace-compares; do
        rust+=" -Cllvm-args=-sanitizer-coverage-$option"
    done
    if compgen -G "$(rustc --print target-libdir)/*rt.asan*" >/dev/null; then
        rust+=" -Zsanitizer=address" native+=",address"
    else
        echo "This toolchain has no AddressSanitizer, so the fuzzers run without it."
    fi
    # Clang's own libFuzzer, since the crate would build its copy with the same instrumentation.
    local fuzzer clang=${CXX:-clang++-19}
    fuzzer=$("$clang" -print-file-name="libclang_rt.fuzzer-$(uname -m).a")
    cp ../Cargo.lock .
    CUSTOM_LIBFUZZER_PATH=$fuzzer CXX=$clang CXXFLAGS=$native RUSTC_BOOTSTRAP=1 RUSTFLAGS=$rust \
        cargo build --release --target "$host" --example parser
}

seed() {
    local pattern="*.$1" largest=100k
    case $1 in
        # A photograph takes seconds to decode when instrumented.
        avif) largest=5k ;;
        psd) pattern='*.ps[db]' ;;
        gltf) pattern='*.gl[tb]*' ;;
        tiff) pattern='*.tif*' ;;
        recipe) pattern='recipe-*.toml' ;;
    esac
    mkdir -p "corpus/$1" artifacts
    find ../tests/fixtures ../assets/samples ${TEXLENS_CORPUS:+"$TEXLENS_CORPUS" "$TEXLENS_CORPUS/../models"} \
        -iname "$pattern" -size "-$largest" -exec install -m 644 {} "corpus/$1" \;
}

build
failed=()
for target in "${targets[@]}"; do
    seed "$target"
    # These have no seeds, and libFuzzer would keep their inputs a few bytes long.
    case $target in block | *-encoder) longest=512 ;; *) longest=100000 ;; esac
    # Worker threads keep their encoders' contexts until the process ends.
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 RUST_BACKTRACE=0 TEXLENS_PARSER=$target RAYON_NUM_THREADS=1 \
        "$program" "corpus/$target" -max_total_time="${FUZZ_SECONDS:-600}" -timeout=30 -len_control=0 -max_len=$longest \
        -artifact_prefix="artifacts/$target-" || failed+=("$target")
done
((${#failed[@]} == 0)) || { echo "Findings in: ${failed[*]}"; exit 1; }
