//! Values that Rust and CUDA both know. A struct is written once, here in Rust, and its declaration in CUDA is made
//! from that, so the two cannot differ.

use std::marker::PhantomData;

pub trait CudaType: Copy + Default + Send + Sync {
    fn name() -> String;
}

pub trait CudaStruct: CudaType {
    fn declaration() -> String;
}

macro_rules! numbers {
    ($($rust:ty: $cuda:literal),*) => {$(
        impl CudaType for $rust {
            fn name() -> String {
                $cuda.into()
            }
        }
    )*};
}

numbers!(f32: "float", f64: "double", i32: "int", u32: "unsigned", u64: "unsigned long long");

/// A pointer into the card's memory.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Address<T>(pub(super) u64, pub(super) PhantomData<T>);

impl<T> Address<T> {
    /// That of the entry so many places further.
    pub fn after(self, entries: usize) -> Self {
        Self(self.0 + (entries * size_of::<T>()) as u64, PhantomData)
    }
}

impl<T: CudaType> CudaType for Address<T> {
    fn name() -> String {
        T::name() + "*"
    }
}

macro_rules! cuda_struct {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident $(<$real:ident>)? {
        $($(#[$field_doc:meta])* $field:ident: $type:ty,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default)]
        #[repr(C)]
        $visibility struct $name $(<$real>)? {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl $(<$real: $crate::engine::cuda::CudaType>)? $crate::engine::cuda::CudaType for $name $(<$real>)? {
            fn name() -> String {
                stringify!($name).into()
            }
        }

        impl $(<$real: $crate::engine::cuda::CudaType>)? $crate::engine::cuda::CudaStruct for $name $(<$real>)? {
            fn declaration() -> String {
                use $crate::engine::cuda::CudaType;
                let fields = [$(format!("    {} {};\n", <$type as CudaType>::name(), stringify!($field))),*];
                format!("struct {} {{\n{}}};\n", stringify!($name), fields.concat())
            }
        }
    };
}

pub(crate) use cuda_struct;
