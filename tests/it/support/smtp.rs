//! An SMTP listener on loopback that keeps what it is sent.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

#[derive(Debug, Clone, Default)]
pub struct Mail {
    pub recipients: Vec<String>,
    pub headers: String,
    /// With quoted-printable's soft line breaks taken out.
    pub body: String,
}

/// May give another reply to a command, or to the `.` that ends a mail, and may take its time.
type Script = dyn Fn(&str) -> Option<&'static str> + Send + Sync;

#[derive(Clone)]
pub struct Smtp {
    mails: Arc<Mutex<Vec<Mail>>>,
    commands: Arc<Mutex<Vec<String>>>,
    script: Arc<Script>,
}

impl Smtp {
    /// It has no mailbox named `nobody`, and declines mail for `barred`.
    pub fn listen(port: u16) -> Self {
        Self::scripted(port, |_| None)
    }

    pub fn scripted(
        port: u16,
        script: impl Fn(&str) -> Option<&'static str> + Send + Sync + 'static,
    ) -> Self {
        Self::start(port, Arc::new(script), None)
    }

    /// With TLS from the start, as `localhost`. Also returns its self-signed certificate.
    pub fn encrypted(port: u16) -> (Self, String) {
        let made = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        let key = PrivatePkcs8KeyDer::from(made.signing_key.serialize_der());
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let config =
            ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
        let config = config
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![made.cert.der().clone()], key.into());
        (Self::start(port, Arc::new(|_| None), Some(Arc::new(config.unwrap()))), made.cert.pem())
    }

    fn start(port: u16, script: Arc<Script>, tls: Option<Arc<ServerConfig>>) -> Self {
        let listener = TcpListener::bind(("127.0.0.1", port)).unwrap();
        let server = Self { mails: Arc::default(), commands: Arc::default(), script };
        let keeper = server.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (keeper, tls) = (keeper.clone(), tls.clone());
                std::thread::spawn(move || match tls {
                    Some(tls) => keeper
                        .converse(StreamOwned::new(ServerConnection::new(tls).unwrap(), stream)),
                    None => keeper.converse(stream),
                });
            }
        });
        server
    }

    pub fn mails(&self) -> Vec<Mail> {
        self.mails.lock().unwrap().clone()
    }

    /// How often it has heard a command, such as `AUTH`.
    pub fn count(&self, verb: &str) -> usize {
        self.commands.lock().unwrap().iter().filter(|line| line.starts_with(verb)).count()
    }

    fn converse(&self, stream: impl Read + Write) -> io::Result<()> {
        let mut stream = BufReader::new(stream);
        let mut recipients = Vec::new();
        stream.get_mut().write_all(b"220 ready\r\n")?;
        while let Some(line) = stream.by_ref().lines().next().transpose()? {
            self.commands.lock().unwrap().push(line.clone());
            let verb = line.split([' ', ':']).next().unwrap_or_default();
            let reply = match ((self.script)(&line), verb) {
                (Some(reply), _) => reply,
                (_, "EHLO") => "250-hello\r\n250-SMTPUTF8\r\n250-AUTH PLAIN\r\n250 8BITMIME",
                (_, "AUTH") => "235 2.7.0 welcome",
                (_, "RCPT") if line.contains("<nobody@") => "550 5.1.1 no such mailbox",
                (_, "RCPT") if line.contains("<barred@") => "550 5.7.1 not from you",
                (_, "RCPT") => {
                    recipients.push(line.split(['<', '>']).nth(1).unwrap().to_owned());
                    "250 ok"
                }
                (_, "DATA") => {
                    stream.get_mut().write_all(b"354 go on\r\n")?;
                    let lines = stream.by_ref().lines().map_while(Result::ok);
                    let text: String =
                        lines.take_while(|line| line != ".").map(|line| line + "\n").collect();
                    let (headers, body) = text.split_once("\n\n").unwrap();
                    self.mails.lock().unwrap().push(Mail {
                        recipients: std::mem::take(&mut recipients),
                        headers: headers.to_owned(),
                        body: body.replace("=\n", ""),
                    });
                    (self.script)(".").unwrap_or("250 kept")
                }
                (_, "QUIT") => "221 bye",
                _ => "250 ok",
            };
            stream.get_mut().write_all(format!("{reply}\r\n").as_bytes())?;
            if reply.starts_with("421") {
                break;
            }
        }
        Ok(())
    }
}
