// Prints the code of each error that gltf-validator finds: node validate_gltf.cjs VALIDATOR MODEL
const fs = require("fs");
const path = require("path");
const [validator, model] = process.argv.slice(2);

const read = async (uri) => new Uint8Array(fs.readFileSync(path.join(path.dirname(model), decodeURIComponent(uri))));
require(validator)
  .validateBytes(new Uint8Array(fs.readFileSync(model)), { externalResourceFunction: read, maxIssues: 0 })
  .then((report) => report.issues.messages.filter((it) => it.severity === 0).forEach((it) => console.log(it.code)));
