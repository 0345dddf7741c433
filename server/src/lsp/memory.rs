//! Returns freed memory to the system.

/// glibc keeps freed small blocks for reuse, and a rope is made of them. Other allocators give them back unasked.
pub fn give_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    // SAFETY: `malloc_trim` has no preconditions and is thread-safe.
    unsafe {
        libc::malloc_trim(0);
    }
}
