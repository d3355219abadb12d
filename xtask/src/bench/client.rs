//! Just enough of an editor to time the server through the real protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use wait4::Wait4;

pub struct Client {
    server: Child,
    replies: BufReader<ChildStdout>,
    last_id: u64,
}

pub fn uri(path: &Path) -> String {
    format!("file://{}", path.display().to_string().replace('%', "%25").replace(' ', "%20"))
}

impl Client {
    /// Returns once the folder is loaded.
    pub fn start(binary: &Path, folder: &Path) -> Result<Client> {
        let mut server = Command::new(binary).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(server.stdout.take().context("the server has no output")?);
        let mut client = Client { server, replies, last_id: 0 };
        let capabilities =
            json!({ "window": { "workDoneProgress": true }, "general": { "positionEncodings": ["utf-8"] } });
        client.request(
            "initialize",
            json!({ "capabilities": capabilities, "workspaceFolders": [{ "uri": uri(folder), "name": "bench" }] }),
        )?;
        client.notify("initialized", json!({}))?;
        client.wait_for(|message| message["params"]["value"]["kind"] == "end")?;
        Ok(client)
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        let input = self.server.stdin.as_mut().context("the server has no input")?;
        Ok(input.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    pub fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        self.send(json!({ "method": method, "params": params }))
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        self.last_id += 1;
        let id = self.last_id;
        self.send(json!({ "id": id, "method": method, "params": params }))?;
        let mut reply = self.wait_for(|message| message["id"] == id)?;
        ensure!(reply.get("error").is_none(), "{method} failed: {reply}");
        Ok(reply["result"].take())
    }

    /// Agrees to whatever the server asks meanwhile.
    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Result<Value> {
        loop {
            let (mut header, mut length) = (String::new(), 0);
            while header != "\r\n" {
                header.clear();
                ensure!(self.replies.read_line(&mut header)? > 0, "the server has ended");
                length = header.strip_prefix("Content-Length: ").map_or(Ok(length), |digits| digits.trim().parse())?;
            }
            let mut body = vec![0; length];
            self.replies.read_exact(&mut body)?;
            let message: Value = serde_json::from_slice(&body)?;
            if message.get("id").is_some() && message.get("method").is_some() {
                self.send(json!({ "id": message["id"], "result": null }))?;
            } else if is_wanted(&message) {
                return Ok(message);
            }
        }
    }

    /// The server's peak memory.
    pub fn finish(mut self) -> Result<u64> {
        drop(self.server.stdin.take());
        std::io::copy(&mut self.replies, &mut std::io::sink())?;
        Ok(self.server.wait4()?.rusage.maxrss)
    }
}
