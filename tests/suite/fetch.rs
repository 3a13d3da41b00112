//! `corpus fetch`, against a server on loopback.

#![cfg(feature = "fetch")]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use crate::common;
use crate::common::{Scratch, columns, command, corpus, run};

const CHORALES: &str = "bach-choral-harmony";

enum Reply {
    Whole(Vec<u8>),
    /// Promises all of it, and hangs up halfway.
    Half(Vec<u8>),
    /// A status, and further lines of the head.
    Refusal(&'static str, &'static str),
    HangUp,
}

const NOT_FOUND: Reply = Reply::Refusal("404 Not Found", "");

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
                let (status, more, length, body) =
                    match reply(&path.rsplit('/').next().unwrap().replace("%23", "#"), before) {
                        Reply::Whole(bytes) => ("200 OK", "", bytes.len(), bytes),
                        Reply::Half(bytes) => ("200 OK", "", bytes.len(), bytes[..bytes.len() / 2].to_vec()),
                        Reply::Refusal(status, more) => (status, more, 0, Vec::new()),
                        Reply::HangUp => continue,
                    };
                let head = format!("HTTP/1.1 {status}\r\n{more}Content-Length: {length}\r\nConnection: close\r\n\r\n");
                let _ = stream.write_all(&[head.into_bytes(), body].concat());
            }
        });
        server
    }

    fn fetch(&self, name: &str, cache: &Scratch) -> Command {
        let mut fetch = with_cache(&["corpus", "fetch", name, "--mirror", &self.url, "--jobs", "1"], cache);
        for proxy in ["ALL_PROXY", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY"] {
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
fn a_corrupt_missing_or_long_barred_download_leaves_no_corpus() {
    let cases: [(fn() -> _, _); 3] = [
        (|| Reply::Whole(b"<html>Please sign in</html>".to_vec()), "does not match its checksum"),
        (|| Reply::Refusal("429 Too Many Requests", "Retry-After: 7200\r\n"), "fetch again in 120 minutes"),
        (|| NOT_FOUND, "404"),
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
    let server = Server::start(|_, _| NOT_FOUND);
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

#[test]
fn a_download_that_is_always_cut_off_is_given_up() {
    let (server, cache) = (Server::start(|_, _| Reply::Half(vec![0; 100])), Scratch::new());
    run(server.fetch(CHORALES, &cache).arg("--quiet")).fails(1, &["jsbach_chorals_harmony.data", "fetch again"]);
    assert_eq!(server.count(), 6);
    assert_not_fetched(&cache);
}

#[test]
fn a_busy_server_and_a_dropped_connection_are_waited_out_in_sight() {
    let Some(folder) = corpus(CHORALES) else { return };
    let times = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&times);
    let server = Server::start(move |name, before| {
        noted.lock().unwrap().push(Instant::now());
        let by_date = "Date: Sun, 06 Nov 1994 08:49:37 GMT\r\nRetry-After: Sun, 06 Nov 1994 08:49:40 GMT\r\n";
        match before {
            1 => Reply::Refusal("429 Too Many Requests", "Retry-After: 2\r\n"),
            10 => Reply::Refusal("503 Service Unavailable", by_date),
            20 | 21 => Reply::Refusal("503 Service Unavailable", ""),
            30 => Reply::HangUp,
            40 => Reply::Half(published(&folder, name)),
            _ => Reply::Whole(published(&folder, name)),
        }
    });
    let done = run(&mut server.fetch(CHORALES, &Scratch::new()));
    assert!(done.status == 0 && server.count() == 61 + 6, "{done:?}");
    let waits = Vec::from_iter(done.err.lines().filter(|line| line.ends_with("before trying again")));
    assert!(waits.len() == 6 && waits[0].contains("429") && waits[0].contains("waiting 2 s"), "{}", done.err);
    let times = times.lock().unwrap();
    for (request, least) in [(1, 2.0), (10, 3.0), (20, 0.5), (21, 1.0)] {
        assert!((times[request + 1] - times[request]).as_secs_f64() >= least, "{request}");
    }
}

/// The address of a SOCKS 5 proxy (RFC 1928) that takes every connection to `server`, wherever it was meant to go.
fn socks_proxy(server: &Server) -> String {
    let (listener, server) = (TcpListener::bind("127.0.0.1:0").unwrap(), server.url.replace("http://", ""));
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let take = |client: &mut TcpStream, count: u8| {
                let mut bytes = vec![0; count.into()];
                client.read_exact(&mut bytes).map(|()| bytes).unwrap()
            };
            let methods = take(&mut client, 2)[1];
            take(&mut client, methods);
            client.write_all(&[5, 0]).unwrap();
            let length = if take(&mut client, 4)[3] == 3 { take(&mut client, 1)[0] } else { 4 };
            take(&mut client, length + 2);
            client.write_all(&[5, 0, 0, 1, 127, 0, 0, 1, 0, 0]).unwrap();
            let mut onward = TcpStream::connect(&server).unwrap();
            let (mut from, mut to) = (client.try_clone().unwrap(), onward.try_clone().unwrap());
            std::thread::spawn(move || std::io::copy(&mut from, &mut to));
            let _ = std::io::copy(&mut onward, &mut client);
        }
    });
    address
}

#[test]
fn a_proxy_is_used_or_refused_and_never_gone_round() {
    let [direct, behind_proxy] = [(); 2].map(|()| Server::start(|_, _| NOT_FOUND));
    let through = |proxy: &str| run(direct.fetch(CHORALES, &Scratch::new()).env("ALL_PROXY", proxy));
    for scheme in ["socks5", "socks5h"] {
        through(&format!("{scheme}://{}", socks_proxy(&behind_proxy))).fails(1, &["404"]);
    }
    through("gopher://127.0.0.1:1").fails(1, &["ALL_PROXY", "this proxy cannot be used"]);
    assert_eq!([direct.count(), behind_proxy.count()], [0, 2]);
}
