//! The command's allocator: a small arena in front of the system's.
//!
//! It takes a twentieth off a run of a few milliseconds. The arena hands out blocks without locks or headers,
//! from chunks whose pages come in one system call. Huge pages would save the faults too, but on a virtual
//! machine the first touch of one can take longer than the whole run.
//! What does not fit goes to the system, so a long run wastes no more than the arena's size.
//!
//! An allocator cannot be written without `unsafe`. This is the only such code, and the library has none of it.
//!
//! Invariant: a block of the arena has the size of its class, and is either in use or on the free list
//! of one thread. What was never handed out lies in the chunk of one thread, or beyond `CLAIMED`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;
use std::ptr::{self, null_mut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const ARENA_BYTES: usize = 32 << 20;
/// The system grows larger blocks without copying them.
const LARGEST_BLOCK: usize = 1 << 20;
/// Every block is aligned to this, and its size is a multiple of it.
const GRAIN: usize = 16;
const CLASSES: usize = SizeClass::of(LARGEST_BLOCK).index + 1;
/// A thread claims so many bytes at a time.
const CHUNK: usize = 64 << 10;
/// A larger block is claimed by itself, so that little of a chunk is left over.
const LARGEST_IN_CHUNK: usize = CHUNK / 8;
const PAGE: usize = 4096;

#[repr(align(4096))]
struct Arena(UnsafeCell<MaybeUninit<[u8; ARENA_BYTES]>>);

// SAFETY: by the invariant, each byte belongs to one thread at a time.
unsafe impl Sync for Arena {}

static ARENA: Arena = Arena(UnsafeCell::new(MaybeUninit::uninit()));

/// How many bytes at its start the threads have claimed.
static CLAIMED: AtomicUsize = AtomicUsize::new(0);

fn arena_start() -> *mut u8 {
    ARENA.0.get().cast()
}

fn is_in_arena(block: *mut u8) -> bool {
    block.addr().wrapping_sub(arena_start().addr()) < ARENA_BYTES
}

/// Whole pages that nobody has had yet.
fn claim(bytes: usize) -> Option<*mut u8> {
    let advance = |claimed: usize| Some(claimed + bytes.next_multiple_of(PAGE)).filter(|&end| end <= ARENA_BYTES);
    let start = arena_start().wrapping_add(CLAIMED.fetch_update(Relaxed, Relaxed, advance).ok()?);
    // The end of a large block is often never used.
    #[cfg(target_os = "linux")]
    // SAFETY: the range lies in the arena, and this advice changes no contents. If it is refused, pages come one by one.
    let _ = unsafe { rustix::mm::madvise(start.cast(), bytes.min(CHUNK), rustix::mm::Advice::LinuxPopulateWrite) };
    Some(start)
}

/// A size of blocks. There are two between one power of two and the next.
#[derive(Clone, Copy)]
struct SizeClass {
    index: usize,
    bytes: usize,
}

impl SizeClass {
    /// The least that holds so many bytes, of which there is at least one.
    #[inline]
    const fn of(size: usize) -> SizeClass {
        let last_grain = (size - 1) / GRAIN;
        let shift = (last_grain | 2).ilog2() as usize - 1;
        let leading = last_grain >> shift;
        SizeClass { index: 2 * shift + leading, bytes: ((leading + 1) << shift) * GRAIN }
    }
}

/// What one thread holds of the arena. It is lost when the thread ends.
struct Share {
    /// By class, the first free block, which begins with the address of the next.
    free: [Cell<*mut u8>; CLASSES],
    /// The start and the length of what is left of its chunk.
    fresh: Cell<(*mut u8, usize)>,
}

thread_local! {
    static SHARE: Share = const { Share { free: [const { Cell::new(null_mut()) }; CLASSES], fresh: Cell::new((null_mut(), 0)) } };
}

impl Share {
    #[inline]
    fn take(&self, class: SizeClass) -> Option<*mut u8> {
        let first = self.free[class.index].get();
        if !first.is_null() {
            // SAFETY: `give` wrote the address, and the block has not been in use since.
            self.free[class.index].set(unsafe { first.cast::<*mut u8>().read() });
            return Some(first);
        }
        let (start, length) = self.fresh.get();
        let Some(rest) = length.checked_sub(class.bytes) else { return self.take_unclaimed(class) };
        self.fresh.set((start.wrapping_add(class.bytes), rest));
        Some(start)
    }

    #[cold]
    fn take_unclaimed(&self, class: SizeClass) -> Option<*mut u8> {
        if class.bytes > LARGEST_IN_CHUNK {
            return claim(class.bytes);
        }
        let start = claim(CHUNK)?;
        self.fresh.set((start.wrapping_add(class.bytes), CHUNK - class.bytes));
        Some(start)
    }

    /// # Safety
    /// The block came from `take` with this class, and is no longer in use.
    #[inline]
    unsafe fn give(&self, block: *mut u8, class: SizeClass) {
        // SAFETY: a grain is large enough and aligned for an address.
        unsafe { block.cast::<*mut u8>().write(self.free[class.index].replace(block)) };
    }
}

pub struct Heap;

// SAFETY: by the invariant no two blocks in use overlap, and each is as large and as aligned as its layout asks.
// A block's address tells who made it. `SHARE` has no destructor, so to reach it neither allocates nor fails.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        from_arena(layout).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`, and the block has room for its layout.
        unsafe {
            let Some(block) = from_arena(layout) else { return System.alloc_zeroed(layout) };
            block.write_bytes(0, layout.size());
            block
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives up the block, with the layout that it was made for.
        unsafe {
            match is_in_arena(block) {
                true => SHARE.with(|share| share.give(block, SizeClass::of(layout.size()))),
                false => System.dealloc(block, layout),
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `dealloc`. The caller promises that the size makes a layout, and the two blocks are apart.
        unsafe {
            if !is_in_arena(block) {
                return System.realloc(block, layout, size);
            }
            if SizeClass::of(size).index == SizeClass::of(layout.size()).index {
                return block;
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[inline]
fn from_arena(layout: Layout) -> Option<*mut u8> {
    let fits = layout.size() <= LARGEST_BLOCK && layout.align() <= GRAIN;
    fits.then(|| SHARE.with(|share| share.take(SizeClass::of(layout.size()))))?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_has_one_size_that_holds_its_blocks() {
        let mut sizes = [0; CLASSES];
        for size in 1..=LARGEST_BLOCK {
            let class = SizeClass::of(size);
            assert!(class.bytes >= size && class.bytes <= size * 3 / 2 + GRAIN && class.bytes.is_multiple_of(GRAIN));
            assert!([0, class.bytes].contains(&std::mem::replace(&mut sizes[class.index], class.bytes)));
        }
    }

    /// Grows, shrinks and replaces vectors, each of which is filled with its position.
    fn churn(vectors: &mut [Vec<u8>], seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..6000 {
            let position = random.usize(..vectors.len());
            let vector = &mut vectors[position];
            assert!(*vector == vec![position as u8; vector.len()]);
            let longest = 1 << random.u32(..22);
            let length = random.usize(..=longest);
            if random.bool() {
                *vector = vec![0; length];
                assert!(*vector == [0].repeat(length));
                vector.fill(position as u8);
            } else {
                vector.extend_from_slice(&vec![position as u8; length]);
                vector.truncate(length);
                vector.shrink_to_fit();
            }
            assert!(!is_in_arena(vector.as_mut_ptr()) || vector.as_ptr().addr().is_multiple_of(GRAIN));
        }
    }

    #[test]
    fn blocks_keep_their_contents_beyond_the_arena_and_between_threads() {
        assert!(is_in_arena(&raw mut *Box::new(0)));
        let mut vectors = vec![Vec::new(); 256];
        churn(&mut vectors, 1);
        assert!(CLAIMED.load(Relaxed) > ARENA_BYTES - LARGEST_BLOCK);
        let mut own = vectors.clone();
        std::thread::scope(|scope| {
            scope.spawn(|| churn(&mut vectors, 2));
            churn(&mut own, 3);
        });
        churn(&mut vectors, 4);
    }
}
