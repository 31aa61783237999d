//! The number in a cell.

/// Reads either decimal mark, a word processor's minus, and Fortran's `1D-3`.
pub fn number(cell: &str) -> Option<f64> {
    let plain = || cell.replace(['−', '–'], "-").replace(',', ".").replace('D', "e");
    cell.parse().ok().or_else(|| plain().parse().ok())
}

/// Reads the numbers of one file, which must keep to one decimal mark.
pub struct Numbers {
    /// Whether commas also stand between the cells.
    comma_separated: bool,
    /// Whether the decimal mark so far has been a comma.
    decimal_comma: Option<bool>,
}

impl Numbers {
    pub fn new(delimiter: u8) -> Self {
        Self { comma_separated: delimiter == b',', decimal_comma: None }
    }

    /// A finite number. `name` is what an error calls the cell.
    pub fn read(&mut self, name: &str, cell: &str) -> Result<f64, String> {
        let value = number(cell).filter(|x| x.is_finite());
        let value =
            value.ok_or_else(|| format!("{name} is {cell:?}, which is not a finite number"))?;
        if self.has_doubtful_mark(cell) {
            return Err(format!(
                "{name} is {cell:?}, whose mark could stand for decimals or for thousands. \
                 Use one decimal mark, and none for thousands"
            ));
        }
        Ok(value)
    }

    fn has_doubtful_mark(&mut self, cell: &str) -> bool {
        let Some((whole, fraction)) = cell.split_once(['.', ',']) else { return false };
        let comma = cell.contains(',');
        let could_be_thousands =
            fraction.len() == 3 && !whole.trim_start_matches(['-', '+']).starts_with('0');
        let unsettled = comma && self.comma_separated && self.decimal_comma.is_none();
        *self.decimal_comma.get_or_insert(comma) != comma || (unsettled && could_be_thousands)
    }
}
