//! Hints to the memory system. None of them changes a result.

/// Asks for a cache line, where the processor takes such hints.
#[inline(always)]
pub fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(_address.cast());
    }
}

/// Zeros, on huge pages where the system grants them: a batch's tapes span more small pages than the
/// processor can keep addresses for.
pub fn on_huge_pages<T: Clone + Default>(len: usize) -> Vec<T> {
    let mut buffer: Vec<T> = Vec::with_capacity(len);
    #[cfg(target_os = "linux")]
    {
        const PAGE: usize = 2 << 20;
        let start = buffer.as_mut_ptr().cast::<libc::c_void>();
        let skipped = start.addr().next_multiple_of(PAGE) - start.addr();
        let bytes = (len * size_of::<T>()).saturating_sub(skipped) / PAGE * PAGE;
        // SAFETY: the range is empty or lies within the buffer, and this advice leaves its contents alone.
        unsafe { libc::madvise(start.wrapping_byte_add(skipped), bytes, libc::MADV_HUGEPAGE) };
    }
    buffer.resize(len, T::default());
    buffer
}
