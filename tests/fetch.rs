//! `corpus fetch`, against a server on loopback.

#![cfg(feature = "fetch")]

mod common;

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use common::{Scratch, columns, command, corpus, run};

const CHORALES: &str = "bach-choral-harmony";

enum Reply {
    Whole(Vec<u8>),
    /// Promises all of it, and hangs up halfway.
    Half(Vec<u8>),
    NotFound,
}

struct Server {
    url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    /// `reply` gets the name of the file that is asked for, and how many requests came before.
    fn start(reply: impl Fn(&str, usize) -> Reply + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { url: format!("http://{}", listener.local_addr().unwrap()), requests: Arc::default() };
        let requests = Arc::clone(&server.requests);
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let Some(path) = requested(&stream) else { continue };
                let before = requests.lock().unwrap().len();
                requests.lock().unwrap().push(path.clone());
                let (status, length, body) = match reply(&path.rsplit('/').next().unwrap().replace("%23", "#"), before)
                {
                    Reply::Whole(bytes) => ("200 OK", bytes.len(), bytes),
                    Reply::Half(bytes) => ("200 OK", bytes.len(), bytes[..bytes.len() / 2].to_vec()),
                    Reply::NotFound => ("404 Not Found", 0, Vec::new()),
                };
                let head = format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n");
                let _ = stream.write_all(&[head.into_bytes(), body].concat());
            }
        });
        server
    }

    fn fetch(&self, name: &str, cache: &Scratch) -> Command {
        let mut fetch = with_cache(&["corpus", "fetch", name, "--mirror", &self.url, "--jobs", "1"], cache);
        for proxy in ["ALL_PROXY", "HTTP_PROXY", "HTTPS_PROXY"] {
            fetch.env_remove(proxy).env_remove(proxy.to_lowercase());
        }
        fetch
    }

    fn count(&self) -> usize {
        self.requests.lock().unwrap().len()
    }
}

fn requested(stream: &TcpStream) -> Option<String> {
    let head: Vec<String> =
        BufReader::new(stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    Some(head.first()?.split(' ').nth(1)?.to_owned())
}

fn with_cache(args: &[&str], cache: &Scratch) -> Command {
    let mut command = command(args);
    command.env("CLAUSULA_CORPORA", cache.path(""));
    command
}

fn published(folder: &str, name: &str) -> Vec<u8> {
    std::fs::read(format!("{folder}/midi/{name}")).or_else(|_| std::fs::read(format!("{folder}/{name}"))).unwrap()
}

#[track_caller]
fn assert_not_fetched(cache: &Scratch) {
    assert!(cache.names().iter().all(|name| name.starts_with('.')), "{:?}", cache.names());
    run(&mut with_cache(&["eval", "chords", CHORALES], cache)).fails(1, &["not fetched yet"]);
}

#[test]
fn a_corrupt_cut_off_or_missing_download_leaves_no_corpus() {
    let cases: [(fn() -> _, _); 3] = [
        (|| Reply::Whole(b"<html>Please sign in</html>".to_vec()), "does not match its checksum"),
        (|| Reply::Half(vec![0; 100]), "fetch again"),
        (|| Reply::NotFound, "404"),
    ];
    for (reply, cause) in cases {
        let (server, cache) = (Server::start(move |_, _| reply()), Scratch::new());
        let source = "/BITSgithub/bach/d1bea0707aee4cf851ec9aecf51797674ee874af/jsbach_chorals_harmony.data";
        run(&mut server.fetch(CHORALES, &cache)).fails(1, &[source, cause]);
        assert_eq!(*server.requests.lock().unwrap(), [source]);
        assert_not_fetched(&cache);
    }
}

#[test]
fn an_unknown_name_is_a_wrong_call() {
    let server = Server::start(|_, _| Reply::NotFound);
    run(&mut server.fetch("../elsewhere", &Scratch::new())).fails(2, &["no corpus", CHORALES]);
    assert_eq!(server.count(), 0);
}

#[test]
fn a_fetched_corpus_is_used_by_name_and_only_verified_the_next_time() {
    const NAME: &str = "preludes-24-keys";
    let Some(folder) = corpus(NAME) else { return };
    let (server, cache) = (Server::start(move |name, _| Reply::Whole(published(&folder, name))), Scratch::new());
    for _ in 0..2 {
        assert_eq!(run(&mut server.fetch(NAME, &cache)).ok().trim_end(), cache.path(NAME));
        assert_eq!(server.count(), 124);
    }
    assert!(common::read(cache.path("preludes-24-keys/README.md")).contains("Nápoles López"));
    assert!(run(&mut with_cache(&["eval", "key", NAME, "--method", "hmm"], &cache)).ok().contains("103 of 124"));
    let listed = common::rows(&run(&mut with_cache(&["corpus", "list", "--format", "csv"], &cache)).ok());
    assert_eq!(columns(&listed[..2], &["name", "fetched"]), ["bach-choral-harmony false", "preludes-24-keys true"]);

    cache.file("preludes-24-keys/midi/op11_01_C.mid", "changed");
    run(&mut server.fetch(NAME, &cache)).fails(1, &["op11_01_C.mid: missing or changed"]);
}

#[test]
fn a_download_that_is_killed_leaves_no_corpus_and_goes_on_where_it_was() {
    let Some(folder) = corpus(CHORALES) else { return };
    let ((arrived, wait_for_request), (killed, wait_for_kill)) = (mpsc::channel(), mpsc::channel());
    let server = Server::start(move |name, before| {
        if before == 30 {
            arrived.send(()).unwrap();
            wait_for_kill.recv().unwrap()
        }
        Reply::Whole(published(&folder, name))
    });
    let cache = Scratch::new();
    let mut child = server.fetch(CHORALES, &cache).spawn().unwrap();
    wait_for_request.recv_timeout(Duration::from_secs(120)).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    killed.send(()).unwrap();
    assert_not_fetched(&cache);

    run(&mut server.fetch(CHORALES, &cache)).ok();
    // The 61 files, and again the one that was cut short.
    assert_eq!(server.count(), 62);
    assert!(Path::new(&cache.path("bach-choral-harmony/folds.csv")).is_file());
}
