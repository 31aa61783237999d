//! Memory on the card. Copies go through its one stream, and so keep their order among the launches.

use super::types::{Address, CudaType};
use crate::engine::EngineError;
use cudarc::driver::{CudaSlice, CudaStream, DevicePtr, result};
use std::marker::PhantomData;
use std::sync::Arc;

pub struct Array<T> {
    stream: Arc<CudaStream>,
    /// None until something is reserved.
    bytes: Option<CudaSlice<u8>>,
    address: Address<T>,
}

impl<T: CudaType> Array<T> {
    pub(super) fn empty(stream: &Arc<CudaStream>) -> Self {
        Self { stream: stream.clone(), bytes: None, address: Address::default() }
    }

    fn capacity(&self) -> usize {
        self.bytes.as_ref().map_or(0, |bytes| bytes.len() / size_of::<T>())
    }

    /// It holds until the array grows.
    pub fn address(&self) -> Address<T> {
        self.address
    }

    /// Makes room for so many entries. If it has to grow, the contents are lost.
    pub fn reserve(&mut self, len: usize) -> Result<Address<T>, EngineError> {
        if self.capacity() < len {
            self.bytes = None;
            // SAFETY: any bits are bytes.
            let bytes = unsafe { self.stream.alloc::<u8>(len * size_of::<T>()) }?;
            self.address = Address(bytes.device_ptr(&self.stream).0, PhantomData);
            self.bytes = Some(bytes);
        }
        Ok(self.address)
    }

    pub fn upload(&mut self, values: &[T]) -> Result<Address<T>, EngineError> {
        let address = self.reserve(values.len())?;
        if !values.is_empty() {
            self.stream.context().bind_to_thread()?;
            // SAFETY: there is room. The driver has taken its copy of pageable memory when the call returns.
            unsafe { result::memcpy_htod_async(address.0, values, self.stream.cu_stream()) }?;
        }
        Ok(address)
    }

    /// The first so many entries. It waits for the launches before it, and so reports their errors.
    pub fn download(&self, len: usize) -> Result<Vec<T>, EngineError> {
        let mut values = vec![T::default(); len.min(self.capacity())];
        if !values.is_empty() {
            self.stream.context().bind_to_thread()?;
            // SAFETY: the array has so many entries, and `values` outlives the wait for the copy.
            unsafe {
                result::memcpy_dtoh_async(&mut values, self.address.0, self.stream.cu_stream())
            }?;
            self.stream.synchronize()?;
        }
        Ok(values)
    }
}

/// Keeps arrays that only kernels touch after they are made.
pub struct Scratch {
    stream: Arc<CudaStream>,
    kept: Vec<CudaSlice<u8>>,
}

impl Scratch {
    pub(super) fn new(stream: &Arc<CudaStream>) -> Self {
        Self { stream: stream.clone(), kept: Vec::new() }
    }

    fn keep<T>(&mut self, array: Array<T>) -> Address<T> {
        self.kept.extend(array.bytes);
        array.address
    }

    /// So many entries of arbitrary contents.
    pub fn reserve<T: CudaType>(&mut self, len: usize) -> Result<Address<T>, EngineError> {
        let mut array = Array::empty(&self.stream);
        array.reserve(len)?;
        Ok(self.keep(array))
    }

    pub fn upload<T: CudaType>(&mut self, values: &[T]) -> Result<Address<T>, EngineError> {
        let mut array = Array::empty(&self.stream);
        array.upload(values)?;
        Ok(self.keep(array))
    }
}
