//! A ship's store of datasets, kept by the catalogues alone.

use std::collections::BTreeMap;

use super::desk::Desk;

#[derive(Default)]
pub struct Ship {
    /// The last edition of each name that it has heard of.
    editions: BTreeMap<String, u32>,
    files: BTreeMap<String, Vec<u8>>,
}

impl Ship {
    pub fn after(desk: &Desk, sets: &[&str]) -> Self {
        let mut ship = Self::default();
        for set in sets {
            ship.take(desk, set);
        }
        ship
    }

    /// Applies a set, whose editions must each be the next, or the one that it holds.
    pub fn take(&mut self, desk: &Desk, set: &str) {
        let xml = desk.text(&format!("{set}/S100_ROOT/CATALOG.XML"));
        let catalogue = roxmltree::Document::parse(&xml).unwrap();
        for entry in catalogue.descendants().filter(|node| node.has_tag_name("S100_DatasetDiscoveryMetadata")) {
            let text = |name: &str| entry.children().find(|node| node.has_tag_name(name)).unwrap().text().unwrap();
            let name = text("fileName").rsplit('/').next().unwrap();
            let edition: u32 = text("editionNumber").parse().unwrap();
            let last = self.editions.insert(name.into(), edition).unwrap_or(0);

            if text("purpose") == "cancellation" {
                assert!(
                    self.files.remove(name).is_some() && edition == last,
                    "{set} cancels {name}, edition {edition}"
                );
                continue;
            }
            let mut bytes = desk.read(&format!("{set}/S100_ROOT/S-102/DATASET_FILES/{name}"));
            if text("compressionFlag") == "true" {
                let mut archive = zip::ZipArchive::new(std::io::Cursor::new(std::mem::take(&mut bytes))).unwrap();
                std::io::copy(&mut archive.by_index(0).unwrap(), &mut bytes).unwrap();
            }
            let is_repeat = edition == last && self.files.get(name) == Some(&bytes);
            let is_next = edition == last + 1 && (text("purpose") == "newEdition") == self.files.contains_key(name);
            assert!(is_repeat || is_next, "{set} has edition {edition} of {name} as {} after {last}", text("purpose"));
            self.files.insert(name.into(), bytes);
        }
    }

    /// Checks that it holds exactly the datasets of a build's folder.
    #[track_caller]
    pub fn assert_holds(&self, desk: &Desk, folder: &str) {
        let names: Vec<String> = desk.names(folder).into_iter().filter(|name| name.ends_with(".H5")).collect();
        assert_eq!(self.files.keys().collect::<Vec<_>>(), names.iter().collect::<Vec<_>>());
        for (name, bytes) in &self.files {
            assert!(*bytes == desk.read(&format!("{folder}/{name}")), "the ship's {name} differs");
        }
    }
}
