//! What the tests of several modules need.

/// Every way to pick one item from each list, the last list running fastest.
pub(crate) fn tuples<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    let mut tuples = vec![Vec::new()];
    for list in lists {
        let longer = |tuple: Vec<T>| list.iter().map(move |item| [&tuple[..], std::slice::from_ref(item)].concat());
        tuples = tuples.into_iter().flat_map(longer).collect();
    }
    tuples
}
