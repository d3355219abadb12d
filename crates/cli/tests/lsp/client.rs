//! A minimal editor.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only turns a hang into a failure.
const HANG: Duration = Duration::from_secs(120);

/// Its path has a space and an accent, which URIs must escape.
pub struct Folder {
    _parent: TempDir,
    pub path: PathBuf,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let parent = TempDir::new().unwrap();
        let folder = Folder { path: parent.path().join("my schémas"), _parent: parent };
        fs::create_dir(&folder.path).unwrap();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn spacecraft() -> Folder {
        let folder = Folder::with(&[]);
        let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data/spacecraft");
        for entry in fs::read_dir(example).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
            fs::copy(entry.path(), folder.path.join(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.path.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path.join(name)).unwrap()
    }
}

/// Documents go by their names in the folder, or by whole `untitled:` URIs.
pub struct Client {
    pub server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    root: String,
    next_id: u64,
    pub texts: BTreeMap<String, String>,
    pub version: i64,
    pub capabilities: Value,
    /// The latest `publishDiagnostics` of each document.
    pub published: BTreeMap<String, Value>,
    /// The server's notifications and requests.
    pub heard: Vec<Value>,
    replies: BTreeMap<u64, Value>,
}

impl Client {
    pub fn start(folder: &Folder) -> Client {
        Client::start_with(folder, &[""], json!({}))
    }

    /// `more` joins the parameters of `initialize`.
    pub fn start_with(folder: &Folder, workspace: &[&str], more: Value) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_asnlens"));
        let mut server = command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let path = folder.path.to_str().unwrap().replace('\\', "/").replace(' ', "%20").replace('é', "%C3%A9");
        let mut client = Client {
            input: server.stdin.take().unwrap(),
            output: read_messages(server.stdout.take().unwrap()),
            server,
            root: format!("file:///{}/", path.trim_start_matches('/')),
            next_id: 0,
            texts: BTreeMap::new(),
            version: 0,
            capabilities: Value::Null,
            published: BTreeMap::new(),
            heard: Vec::new(),
            replies: BTreeMap::new(),
        };
        let folders: Vec<Value> = workspace.iter().map(|name| client.folder(name)).collect();
        let mut params = json!({ "capabilities": {}, "workspaceFolders": folders });
        params.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        for (name, usual) in usual_capabilities().as_object().unwrap() {
            let given = &mut params["capabilities"]["textDocument"][name];
            *given = if given.is_null() { usual.clone() } else { given.take() };
        }
        client.capabilities = client.request("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        if name.starts_with("untitled:") { name.to_owned() } else { format!("{}{name}", self.root) }
    }

    pub fn folder(&self, name: &str) -> Value {
        json!({ "uri": self.uri(name), "name": name })
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        let body = message.to_string();
        self.write(&frame("Content-Length", body.as_bytes()));
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        self.send(json!({ "id": self.next_id, "method": method, "params": params }));
        self.next_id
    }

    pub fn reply(&mut self, id: u64) -> Value {
        self.until("a reply", |client| client.replies.contains_key(&id));
        self.replies.remove(&id).unwrap()
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut reply = self.reply(id);
        assert_eq!(reply["error"], Value::Null, "{method}");
        reply["result"].take()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, is_there: impl Fn(&Client) -> bool) {
        while !is_there(self) {
            let Ok(message) = self.output.recv_timeout(HANG) else { panic!("never got {what}: {:#?}", self.published) };
            let Some(method) = message["method"].as_str() else {
                // No request has the id 0, so that stands for the reply to a frame that had none.
                self.replies.insert(message["id"].as_u64().unwrap_or(0), message);
                continue;
            };
            if method == "textDocument/publishDiagnostics" {
                let name = message["params"]["uri"].as_str().unwrap().replace(&self.root, "");
                self.published.insert(name, message["params"].clone());
            }
            if let Some(id) = message.get("id") {
                let result = if method == "window/showDocument" { json!({ "success": true }) } else { Value::Null };
                self.send(json!({ "id": id, "result": result }));
            }
            self.heard.push(message);
        }
    }

    /// Waits for the server to send this method, and gives the parameters.
    #[track_caller]
    pub fn hear(&mut self, method: &str) -> Value {
        let find = |client: &Client| client.heard.iter().position(|message| message["method"] == method);
        self.until(method, |client| find(client).is_some());
        self.heard.remove(find(self).unwrap())["params"].take()
    }

    pub fn diagnostics(&self, name: &str) -> &[Value] {
        self.published.get(name).map_or(&[], |params| params["diagnostics"].as_array().unwrap())
    }

    /// Waits until the document's errors have exactly these codes.
    #[track_caller]
    pub fn expect_errors(&mut self, name: &str, codes: &[&str]) {
        self.until(&format!("{codes:?} in {name}"), |client| {
            let errors = client.diagnostics(name).iter().filter(|diagnostic| diagnostic["severity"] == 1);
            client.published.contains_key(name) && errors.map(|diagnostic| &diagnostic["code"]).eq(codes)
        });
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.version += 1;
        self.texts.insert(name.to_owned(), text.to_owned());
        let language = if name.ends_with("acn") { "acn" } else { "asn1" };
        let document = json!({ "uri": self.uri(name), "languageId": language, "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn close(&mut self, name: &str) {
        self.texts.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    fn position(&self, name: &str, offset: usize) -> Value {
        let before = &self.texts[name][..offset];
        let line = before.rsplit('\n').next().unwrap();
        let is_utf8 = self.capabilities["positionEncoding"] == "utf-8";
        let character = if is_utf8 { line.len() } else { line.encode_utf16().count() };
        json!({ "line": before.matches('\n').count(), "character": character })
    }

    /// Where `needle` first stands in an open document.
    pub fn range_of(&self, name: &str, needle: &str) -> Value {
        let start = self.texts[name].find(needle).unwrap();
        json!({ "start": self.position(name, start), "end": self.position(name, start + needle.len()) })
    }

    pub fn at(&self, name: &str, needle: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) }, "position": self.range_of(name, needle)["start"] })
    }

    pub fn edit(&mut self, name: &str, old: std::ops::Range<usize>, new: &str) {
        self.version += 1;
        let range = json!({ "start": self.position(name, old.start), "end": self.position(name, old.end) });
        self.texts.get_mut(name).unwrap().replace_range(old, new);
        let document = json!({ "uri": self.uri(name), "version": self.version });
        let changes = json!([{ "range": range, "text": new }]);
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.texts[name].find(old).unwrap();
        self.edit(name, start..start + old.len(), new);
    }

    /// Waits for the diagnostics of the latest edit, which was to this document.
    pub fn await_verdict(&mut self, name: &str) {
        self.until("the verdict", |client| {
            client.published.get(name).is_some_and(|it| it["version"] == client.version)
        });
    }

    /// `kind` is 1 for created, 2 for changed and 3 for deleted.
    pub fn report_file(&mut self, name: &str, kind: u8) {
        self.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": self.uri(name), "type": kind }] }));
    }

    /// Stdin stays open, as some editors leave it.
    pub fn exit(&mut self) -> Option<i32> {
        self.send(json!({ "method": "exit" }));
        while self.output.recv_timeout(HANG).is_ok() {}
        self.server.wait().unwrap().code()
    }
}

/// `header` ends with the name of the length.
pub fn frame(header: &str, body: &[u8]) -> Vec<u8> {
    [format!("{header}: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

/// What every current editor can do with a document, and the oldest cannot.
fn usual_capabilities() -> Value {
    json!({
        "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
        "signatureHelp": { "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } },
        "rename": { "prepareSupport": true },
    })
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

/// Anything on stdout that is not a message ends the stream, and so fails the test.
fn read_messages(stdout: ChildStdout) -> Receiver<Value> {
    let (sender, messages) = channel();
    std::thread::spawn(move || -> Option<()> {
        let mut stdout = BufReader::new(stdout);
        loop {
            let mut header = String::new();
            stdout.read_line(&mut header).ok()?;
            let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim().parse::<usize>().ok()? + 2];
            std::io::Read::read_exact(&mut stdout, &mut body).ok()?;
            sender.send(serde_json::from_slice(&body).ok()?).ok()?;
        }
    });
    messages
}
