//! Finds each function in the baseline, though it may have moved or been renamed.

use std::collections::{BTreeMap, BTreeSet};

use super::entry::{Details, Entry, Key};

/// Pairs each current key with its old one: by name, and then by the definition's text or code.
pub fn pair<'a>(
    current: &'a BTreeMap<Key, Entry>,
    old: &'a BTreeMap<Key, Entry>,
) -> BTreeMap<&'a Key, &'a Key> {
    let mut pairs = by_name(&Vec::from_iter(current.keys()), &Vec::from_iter(old.keys()));
    let digests: [fn(&Details) -> Option<&String>; 2] =
        [|details| details.text.as_ref(), |details| Some(&details.code)];
    for digest in digests {
        let taken: BTreeSet<&Key> = pairs.values().copied().collect();
        let of = |entry: &'a Entry| entry.details.as_ref().and_then(digest);
        let mut gone = Vec::from_iter(old.iter().filter(|(key, _)| !taken.contains(key)));
        for (key, entry) in current.iter().filter(|(_, entry)| of(entry).is_some()) {
            let alike = gone
                .iter()
                .enumerate()
                .filter(|(_, old)| !pairs.contains_key(key) && of(old.1) == of(entry));
            let likeliest = alike
                .min_by_key(|(_, (old, _))| (old.0 != key.0, strsim::levenshtein(&old.1, &key.1)));
            if let Some((index, _)) = likeliest {
                pairs.insert(key, gone.remove(index).0);
            }
        }
    }
    pairs
}

/// A function that has moved is recognised by its name
/// and its file's base name, or else by its name alone, provided that there is no other candidate.
fn by_name<'a>(current: &[&'a Key], old: &[&'a Key]) -> BTreeMap<&'a Key, &'a Key> {
    let views: [fn(&Key) -> &str; 3] =
        [|key| &key.0, |key| key.0.rsplit('/').next().unwrap_or_default(), |_| ""];
    let mut pairs = BTreeMap::new();
    let mut unpaired = [current.to_vec(), old.to_vec()];
    for file_view in views {
        let mut groups: BTreeMap<_, [Vec<&Key>; 2]> = BTreeMap::new();
        for (side, keys) in std::mem::take(&mut unpaired).into_iter().enumerate() {
            for key in keys {
                groups.entry((file_view(key), &key.1)).or_default()[side].push(key);
            }
        }
        for [current, old] in groups.into_values() {
            if let ([current], [old]) = (&current[..], &old[..]) {
                pairs.insert(*current, *old);
            } else {
                unpaired[0].extend(current);
                unpaired[1].extend(old);
            }
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(current: &[&str], old: &[&str]) -> Vec<String> {
        let keys = |texts: &[&str]| -> Vec<Key> {
            let parts = texts.iter().filter_map(|text| text.split_once(':'));
            parts.map(|(file, name)| (file.into(), name.into())).collect()
        };
        let (current, old) = (keys(current), keys(old));
        let pairs = by_name(&Vec::from_iter(&current), &Vec::from_iter(&old));
        pairs.iter().map(|(now, then)| format!("{} was in {}", now.0, then.0)).collect()
    }

    #[test]
    fn a_moved_function_is_matched() {
        assert_eq!(pairs(&["b.c:f"], &["a.c:f", "b.c:g"]), ["b.c was in a.c"]);
        assert_eq!(
            pairs(&["new/a.c:init", "new/b.c:init"], &["old/b.c:init", "old/a.c:init"]),
            ["new/a.c was in old/a.c", "new/b.c was in old/b.c"]
        );
    }

    #[test]
    fn a_new_function_cannot_borrow_a_namesakes_entry() {
        assert_eq!(pairs(&["a.c:f", "b.c:f"], &["a.c:f"]), ["a.c was in a.c"]);
        assert!(pairs(&["b.c:f", "c.c:f"], &["a.c:f"]).is_empty());
    }
}
