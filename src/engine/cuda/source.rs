//! The text of some kernels, put together from sizes, structs and files.

use super::types::CudaStruct;
use std::fmt::Display;
use std::marker::PhantomData;

/// So many threads can have 255 registers each.
pub const MOST_THREADS: usize = 256;

/// Kernels that take an `A`.
pub struct Source<A> {
    pub text: String,
    arguments: PhantomData<A>,
}

impl<A: CudaStruct> Source<A> {
    /// `declarations` are those of the other structs that the kernels use.
    pub fn new(declarations: &[String]) -> Self {
        let own = format!("{}typedef {} Arguments;\n", A::declaration(), A::name());
        let text = [&declarations.concat(), &own, include_str!("prelude.cuh")].concat();
        Self { text, arguments: PhantomData }.define([("MOST_THREADS", MOST_THREADS)])
    }

    pub fn define<V: Display>(self, values: impl IntoIterator<Item = (&'static str, V)>) -> Self {
        let lines = values.into_iter().map(|(name, value)| format!("#define {name} {value}\n"));
        self.add(&lines.collect::<String>())
    }

    pub fn add(mut self, text: &str) -> Self {
        self.text += text;
        self
    }

    pub fn kernel_names(&self) -> impl Iterator<Item = &str> {
        self.text.lines().filter_map(|line| Some(line.strip_prefix("KERNEL(")?.split_once(')')?.0))
    }
}
