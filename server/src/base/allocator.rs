//! Fits glibc's allocator to a rope of many small blocks. Other allocators need neither call.

/// By default each thread's heap grows by one page a system call, which costs a fifth of the time to load a model.
/// And the size from which blocks are mapped rises by itself, until a closed model's memory is never given back.
pub fn tune() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    // SAFETY: `mallopt` takes plain integers, and is called before any other thread starts.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, 4 << 20);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 << 20);
    }
}

/// Returns freed memory to the system.
pub fn give_back() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    // SAFETY: `malloc_trim` has no preconditions and is thread-safe.
    unsafe {
        libc::malloc_trim(0);
    }
}
