#!/usr/bin/env bash
# Fuzzes each parser for five minutes, or only those named. Needs `cargo install cargo-fuzz`.
# Small files under TEXLENS_CORPUS, if that is set, are the seeds.
set -euo pipefail
cd "$(dirname "$0")"
parsers=("$@")
((${#parsers[@]})) || parsers=(dds ktx ktx2 pvr astc pkm ankitex basis tga exr avif recipe block)
failed=()
for parser in "${parsers[@]}"; do
    mkdir -p "corpus/$parser"
    if [ "$parser" = recipe ]; then
        cp ../tests/fixtures/recipe-*.toml corpus/recipe
    elif [ -n "${TEXLENS_CORPUS:-}" ]; then
        find "$TEXLENS_CORPUS" -iname "*.$parser" -size -100k -exec install -m 644 {} "corpus/$parser" \;
    fi
    # The parsers are safe Rust, so no sanitizer is needed, and stable Rust will do.
    RUST_BACKTRACE=0 TEXLENS_PARSER=$parser RAYON_NUM_THREADS=1 cargo fuzz run --sanitizer none parser "corpus/$parser" -- \
        -max_total_time=300 -timeout=10 -max_len=100000 -artifact_prefix="artifacts/parser/$parser-" || failed+=("$parser")
done
((${#failed[@]} == 0)) || { echo "Findings in: ${failed[*]}"; exit 1; }
