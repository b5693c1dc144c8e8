//! PoseLib's wheel, in a process of its own that `peer/serve.py` keeps.

use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

const GONE: &str = "PoseLib's process answers";

pub struct PoseLib {
    process: Child,
    replies: BufReader<ChildStdout>,
    instances: usize,
}

impl PoseLib {
    pub fn start() -> io::Result<Self> {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join(file!()).with_file_name("../peer/serve.py");
        let mut process =
            Command::new("python3").arg(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(process.stdout.take().expect("it is piped"));
        let mut peer = Self { process, replies, instances: 0 };
        peer.reply().map(|_| peer)
    }

    /// Gives one of its solvers these instances, each a list of parameters.
    pub fn load(&mut self, solver: &str, instances: &[Vec<f64>]) {
        let numbers = instances.concat();
        self.instances = instances.len();
        self.send(format!("load {solver} {} {}\n", instances.len(), numbers.len()).as_bytes());
        self.send(&numbers.iter().flat_map(|number| number.to_ne_bytes()).collect::<Vec<u8>>());
    }

    /// The nanoseconds of one pass over the first `count` instances.
    pub fn time(&mut self, count: usize) -> f64 {
        self.send(format!("time {count}\n").as_bytes());
        self.reply().expect(GONE)[0]
    }

    /// For each instance, the numbers of all its solutions.
    pub fn solve(&mut self) -> Vec<Vec<f64>> {
        self.send(b"solve\n");
        (0..self.instances).map(|_| self.reply().expect(GONE)).collect()
    }

    fn send(&mut self, bytes: &[u8]) {
        self.process.stdin.as_ref().expect("it is piped").write_all(bytes).expect(GONE);
    }

    fn reply(&mut self) -> io::Result<Vec<f64>> {
        let mut word = || {
            let mut bytes = [0; 8];
            self.replies.read_exact(&mut bytes).map(|()| bytes)
        };
        (0..u64::from_ne_bytes(word()?)).map(|_| word().map(f64::from_ne_bytes)).collect()
    }
}

impl Drop for PoseLib {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        _ = self.process.wait();
    }
}
