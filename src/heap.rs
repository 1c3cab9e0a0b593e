//! The command's allocator: a small arena in front of the system's.
//!
//! A run of a few milliseconds spends a quarter of them on page faults and in `malloc`. The arena hands out
//! blocks without locks or headers, and on Linux it lies on huge pages, of which one fault brings 2 MB.
//! What does not fit goes to the system, so a long run wastes no more than the arena's size.
//!
//! An allocator cannot be written without `unsafe`. This is the only such code, and the library has none of it.
//!
//! Invariant: a block of the arena has the size of its class, and is either in use or on the free list
//! of one thread. Only one thread has the part that was never handed out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;
use std::ptr::{self, null_mut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const ARENA_BYTES: usize = 16 << 20;
/// The system grows larger blocks without copying them.
const LARGEST_BLOCK: usize = 1 << 20;
/// Every block is aligned to this, and its size is a multiple of it.
const GRAIN: usize = 16;
const CLASSES: usize = SizeClass::of(LARGEST_BLOCK).index + 1;
const HUGE_PAGE: usize = 2 << 20;
/// Clearing a huge page costs as much as the faults of this many bytes, so these come first, on small pages.
const SMALL_PAGES: usize = 128 << 10;

struct Arena(UnsafeCell<MaybeUninit<[u8; ARENA_BYTES]>>);

// SAFETY: by the invariant, each byte belongs to one thread at a time.
unsafe impl Sync for Arena {}

static ARENA: Arena = Arena(UnsafeCell::new(MaybeUninit::uninit()));

fn arena_start() -> *mut u8 {
    ARENA.0.get().cast()
}

fn is_in_arena(block: *mut u8) -> bool {
    block.addr().wrapping_sub(arena_start().addr()) < ARENA_BYTES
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
    /// How many bytes at the end of the arena are this thread's and were never handed out.
    fresh: Cell<usize>,
}

thread_local! {
    static SHARE: Share = const { Share { free: [const { Cell::new(null_mut()) }; CLASSES], fresh: Cell::new(0) } };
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
        let fresh = self.fresh.get();
        self.fresh.set(fresh.checked_sub(class.bytes)?);
        Some(arena_start().wrapping_add(ARENA_BYTES - fresh))
    }

    /// # Safety
    /// The block came from `take` with this class, and is no longer in use.
    #[inline]
    unsafe fn give(&self, block: *mut u8, class: SizeClass) {
        // SAFETY: a grain is large enough and aligned for an address.
        unsafe { block.cast::<*mut u8>().write(self.free[class.index].replace(block)) };
    }
}

/// Gives the arena to the thread that asks first.
pub fn claim_arena() {
    static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
    if IS_CLAIMED.swap(true, Relaxed) {
        return;
    }
    let start = arena_start().addr();
    let huge_offset = (start + SMALL_PAGES).next_multiple_of(HUGE_PAGE) - start;
    #[cfg(target_os = "linux")]
    {
        let huge = arena_start().wrapping_add(huge_offset).cast();
        let length = (ARENA_BYTES - huge_offset) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range lies in the arena, and this advice changes no contents. If it is refused, pages stay small.
        let _ = unsafe { rustix::mm::madvise(huge, length, rustix::mm::Advice::LinuxHugepage) };
    }
    SHARE.with(|share| share.fresh.set(ARENA_BYTES - (huge_offset - SMALL_PAGES)));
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
        for _ in 0..3000 {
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
        claim_arena();
        assert!(is_in_arena(&raw mut *Box::new(0)));
        let mut vectors = vec![Vec::new(); 250];
        churn(&mut vectors, 1);
        assert!(SHARE.with(|share| share.fresh.get()) < LARGEST_BLOCK);
        let mut own = vectors.clone();
        std::thread::scope(|scope| {
            scope.spawn(|| churn(&mut vectors, 2));
            churn(&mut own, 3);
        });
        churn(&mut vectors, 4);
    }
}
