// Prints a Basis file's first image as RGBA bytes, by the transcoder that three.js ships.
// Usage: node transcode_basis.cjs TRANSCODER_FOLDER FILE
const fs = require("fs");
const [folder, path] = process.argv.slice(2);
const RGBA32 = 13;

// The script is CommonJS inside a package of ES modules, so `require` refuses it.
const source = fs.readFileSync(`${folder}/basis_transcoder.js`, "utf8");
const load = new Function("require", "__dirname", "__filename", `${source}; return BASIS;`)(require, folder, "");
load({ wasmBinary: fs.readFileSync(`${folder}/basis_transcoder.wasm`) }).then((basis) => {
  basis.initializeBasis();
  const isKtx2 = path.endsWith(".ktx2");
  const file = new (isKtx2 ? basis.KTX2File : basis.BasisFile)(fs.readFileSync(path));
  const [place, options] = isKtx2 ? [[0, 0, 0], [0, -1, -1]] : [[0, 0], [0, 0]];
  const texels = new Uint8Array(file.getImageTranscodedSizeInBytes(...place, RGBA32));
  if (!file.startTranscoding() || !file.transcodeImage(texels, ...place, RGBA32, ...options)) {
    console.error(`${path} was refused by the transcoder`);
    process.exit(1);
  }
  process.stdout.write(texels);
});
