//! `tests/fetch_corpus.py`, against a git repository on this disk.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::{Arguments, python, read_rgba8, run_tool, temp_dir, tool};

/// One ETC1 block in a PKM file. Its base is 0x88, 0x44, 0x22, and every texel adds 2.
const PKM: &[u8] = b"PKM 10\0\0\0\x04\0\x04\0\x04\0\x04\x88\x44\x22\0\0\0\0\0";

#[test]
#[ignore = "needs git, Mesa's EGL and the Python tools"]
fn listed_files_are_fetched_at_their_commit_checked_and_decoded() {
    let root = temp_dir();
    let [repository, folder, manifest] =
        ["owner/textures", "corpus", "list.tsv"].map(|it| root.path().join(it));
    let git = |arguments: Arguments| {
        let settings: Arguments =
            &[&"-C", &repository, &"-c", &"user.name=test", &"-c", &"user.email=test@example.com"];
        run_tool("git", &[settings, arguments].concat())
    };
    let file = repository.join("a block.pkm");
    fs::create_dir_all(&repository).unwrap();
    git(&[&"init"]);
    git(&[&"config", &"uploadpack.allowFilter", &"true"]);
    let commit = |bytes: &[u8]| {
        fs::write(&file, bytes).unwrap();
        git(&[&"add", &"."]);
        git(&[&"commit", &"--message", &"Change the block"]);
        git(&[&"rev-parse", &"HEAD"])[..12].to_owned()
    };
    let first = commit(PKM);
    let hash = python(&[
        &"-c",
        &"import hashlib, sys; print(hashlib.sha256(open(sys.argv[1], 'rb').read()).hexdigest())",
        &file,
    ]);
    let last = commit(b"something else");
    let row = |name: &str, repository: &str, commit: &str| {
        format!(
            "{name}.pkm\t{repository}\t{commit}\ta block.pkm\t{}\tETC1\t4\t4\texpected/{name}.png\n",
            hash.trim()
        )
    };
    let fetch = |rows: &[String]| {
        let columns =
            "path\trepository\tcommit\tupstream_path\tsha256\tformat\twidth\theight\texpected\n";
        fs::write(&manifest, columns.to_owned() + &rows.concat()).unwrap();
        let mut command = Command::new(tool("venv/bin/python"));
        command.arg("-B").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fetch_corpus.py"));
        command
            .arg(&folder)
            .arg("--manifest")
            .arg(&manifest)
            .arg(format!("--host=file://{}", root.path().display()));
        let output = command.output().unwrap();
        (output.status.success(), String::from_utf8(output.stderr).unwrap())
    };

    let good = row("good", "owner/textures", &first);
    let (is_done, errors) = fetch(&[
        row("changed", "owner/textures", &last),
        row("gone", "owner/gone", &first),
        good.clone(),
    ]);
    assert!(
        !is_done && errors.contains("changed.pkm: its hash") && errors.contains("gone.pkm: "),
        "{errors}"
    );
    assert!(!folder.join("changed.pkm").exists());
    assert_eq!(fs::read(folder.join("good.pkm")).unwrap(), PKM);
    assert_eq!(read_rgba8(&folder.join("expected/good.png")).texels, [[0x8a, 0x46, 0x24, 255]; 16]);

    fs::remove_dir_all(&repository).unwrap();
    assert_eq!(fetch(&[good]), (true, String::new()), "what is there needs no fetching");
}
