//! What a comparison says.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Same,
    Better,
    Regression,
    /// The two differ in something that would explain a difference.
    NotJudged,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self {
            Self::Same => "ok",
            Self::Better => "better",
            Self::Regression => "REGRESSION",
            Self::NotJudged => "not judged",
        })
    }
}

/// One measure, old beside new.
#[derive(Clone, Debug)]
pub struct Line {
    pub suite: String,
    pub measure: String,
    pub old: String,
    pub new: String,
    pub ratio: String,
    pub verdict: Verdict,
}

#[derive(Default)]
pub struct Comparison {
    pub lines: Vec<Line>,
    /// What could not be compared, and why.
    pub notes: Vec<String>,
}
