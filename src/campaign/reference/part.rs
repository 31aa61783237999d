//! A share of the runs, for one of several machines.

/// The `number`-th of `count` shares, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    number: usize,
    count: usize,
}

impl Part {
    /// The runs are dealt out in turn, so that each part has some of the long ones.
    pub fn holds(self, place: usize) -> bool {
        place % self.count + 1 == self.number
    }
}

impl std::str::FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(a, b)| a.parse().ok().zip(b.parse().ok()));
        let numbers = numbers.filter(|(number, count)| (1..=*count).contains(number));
        let (number, count) = numbers.ok_or("a part is written as 2/3, the second of three")?;
        Ok(Self { number, count })
    }
}
