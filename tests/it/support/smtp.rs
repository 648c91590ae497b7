//! An SMTP listener on loopback that keeps what it is sent.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Debug, Clone, Default)]
pub struct Mail {
    pub recipients: Vec<String>,
    pub headers: String,
    /// With quoted-printable's soft line breaks taken out.
    pub body: String,
}

#[derive(Clone, Default)]
pub struct Smtp(Arc<Mutex<Vec<Mail>>>);

impl Smtp {
    /// It has no mailbox named `nobody`, and declines mail for `barred`.
    pub fn listen(port: u16) -> Self {
        let (listener, server) = (TcpListener::bind(("127.0.0.1", port)).unwrap(), Self::default());
        let keeper = server.clone();
        std::thread::spawn(move || {
            listener.incoming().for_each(|stream| drop(keeper.converse(stream.unwrap())))
        });
        server
    }

    pub fn mails(&self) -> Vec<Mail> {
        self.0.lock().unwrap().clone()
    }

    fn converse(&self, mut stream: TcpStream) -> io::Result<()> {
        let mut lines = BufReader::new(stream.try_clone()?).lines().map_while(Result::ok);
        let mut recipients = Vec::new();
        stream.write_all(b"220 ready\r\n")?;
        while let Some(line) = lines.next() {
            let reply = match line.split([' ', ':']).next().unwrap_or_default() {
                "EHLO" => "250-hello\r\n250-SMTPUTF8\r\n250 8BITMIME",
                "RCPT" if line.contains("<nobody@") => "550 5.1.1 no such mailbox",
                "RCPT" if line.contains("<barred@") => "550 5.7.1 not from you",
                "RCPT" => {
                    recipients.push(line.split(['<', '>']).nth(1).unwrap().to_owned());
                    "250 ok"
                }
                "DATA" => {
                    stream.write_all(b"354 go on\r\n")?;
                    let text: String = lines
                        .by_ref()
                        .take_while(|line| line != ".")
                        .map(|line| line + "\n")
                        .collect();
                    let (headers, body) = text.split_once("\n\n").unwrap();
                    let recipients = std::mem::take(&mut recipients);
                    self.0.lock().unwrap().push(Mail {
                        recipients,
                        headers: headers.to_owned(),
                        body: body.replace("=\n", ""),
                    });
                    "250 kept"
                }
                "QUIT" => "221 bye",
                _ => "250 ok",
            };
            stream.write_all(format!("{reply}\r\n").as_bytes())?;
        }
        Ok(())
    }
}
