//! Puts a second core to use on a long list.

/// Below this a thread costs more than it saves.
const LEAST_SHARED: usize = 20_000;

/// What `work` makes of the first half of `items`, followed by what it makes of the second.
pub fn in_halves<'t, T: Sync, R: Send>(
    items: &'t [T],
    work: impl Fn(&'t [T]) -> Vec<R> + Sync,
) -> Vec<R> {
    if items.len() < LEAST_SHARED {
        return work(items);
    }
    let (first, second) = items.split_at(items.len() / 2);
    std::thread::scope(|scope| {
        let helper = std::thread::Builder::new().spawn_scoped(scope, || work(second));
        let mut results = work(first);
        results.append(&mut match helper {
            Ok(helper) => helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(second),
        });
        results
    })
}
