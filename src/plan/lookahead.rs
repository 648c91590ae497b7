//! Files and tables list people in different orders, so going through both at once waits for memory
//! at every step. In a short loop of its own, the processor waits for many rows at a time.

const BATCH: usize = 128;

/// The same items. What `read` looks at is in the cache by the time that each is handed out.
pub fn fetched_ahead<T, R>(
    mut items: impl Iterator<Item = T>,
    read: impl Fn(&T) -> R,
) -> impl Iterator<Item = T> {
    let batches = std::iter::from_fn(move || {
        let batch: Vec<T> = items.by_ref().take(BATCH).collect();
        batch.iter().for_each(|item| drop(std::hint::black_box(read(item))));
        (!batch.is_empty()).then_some(batch)
    });
    batches.flatten()
}
