//! An SSH server that takes a password, in front of OpenSSH's sftp-server or the scripted one.
//! sshd itself would need an account with a known password on the machine.

use std::borrow::Cow;
use std::process::Stdio;
use std::sync::Arc;

use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::{HashAlg, PrivateKey};
use russh::server::{Auth, ChannelOpenHandle, Config, Handler, Msg, Response, Session};
use russh::{Channel, ChannelId, MethodKind};

use super::scripted_sftp::{self, Habit};
use super::{Listener, SECRET};
use crate::support::program;

pub struct PasswordServer {
    pub listener: Listener,
    pub fingerprint: String,
}

impl PasswordServer {
    /// Asks for the password in this one way.
    pub fn start(method: MethodKind, habit: Option<Habit>) -> Self {
        let key = PrivateKey::from(Ed25519Keypair::from_seed(&[1; 32]));
        let fingerprint = key.fingerprint(HashAlg::Sha256).to_string();
        let config = Arc::new(Config {
            keys: vec![key],
            methods: [method].as_slice().into(),
            auth_rejection_time: std::time::Duration::ZERO,
            ..Config::default()
        });
        let listener = Listener::start("127.0.0.1", move |socket| {
            let config = config.clone();
            async move {
                if let Ok(session) =
                    russh::server::run_stream(config, socket, Login(None, habit)).await
                {
                    session.await.ok();
                }
            }
        });
        Self { listener, fingerprint }
    }
}

struct Login(Option<Channel<Msg>>, Option<Habit>);

fn verdict(password: &[u8]) -> Auth {
    if password == SECRET.as_bytes() { Auth::Accept } else { Auth::reject() }
}

impl Handler for Login {
    type Error = anyhow::Error;

    async fn auth_password(&mut self, _: &str, password: &str) -> anyhow::Result<Auth> {
        Ok(verdict(password.as_bytes()))
    }

    async fn auth_keyboard_interactive<'a>(
        &'a mut self,
        _: &str,
        _: &str,
        answers: Option<Response<'a>>,
    ) -> anyhow::Result<Auth> {
        Ok(match answers {
            Some(mut answers) => verdict(&answers.next().unwrap_or_default()),
            None => Auth::Partial {
                name: "".into(),
                instructions: "".into(),
                prompts: Cow::Owned(vec![("Password: ".into(), false)]),
            },
        })
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> anyhow::Result<()> {
        self.0 = Some(channel);
        reply.accept().await;
        Ok(())
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        _: &str,
        session: &mut Session,
    ) -> anyhow::Result<()> {
        session.channel_success(id)?;
        let mut channel = self.0.take().unwrap().into_stream();
        if let Some(habit) = self.1 {
            tokio::spawn(scripted_sftp::serve(channel, habit));
            return Ok(());
        }
        let mut command = tokio::process::Command::new(program("sftp-server"));
        command.arg("-R").stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true);
        let mut child = command.spawn()?;
        tokio::spawn(async move {
            let mut pipes =
                tokio::io::join(child.stdout.take().unwrap(), child.stdin.take().unwrap());
            tokio::io::copy_bidirectional(&mut channel, &mut pipes).await.ok();
            drop(child);
        });
        Ok(())
    }
}
