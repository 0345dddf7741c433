//! Fits glibc's allocator to a rope of many small blocks. Other allocators need none of this.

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

/// Empty, with room that is about to be written in full. A large one is mapped afresh, and taking it a small page at a
/// time would cost a sixth of the time to analyse a large network.
pub fn vec_to_fill<T>(capacity: usize) -> Vec<T> {
    let room = Vec::<T>::with_capacity(capacity);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = room.as_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let length = (capacity * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            #[allow(unsafe_code)]
            // SAFETY: the range lies within the vector's room, and this advice never changes what memory holds.
            unsafe {
                libc::madvise(start.add(skipped).cast_mut().cast(), length, libc::MADV_HUGEPAGE);
            }
        }
    }
    room
}
