//! The experiments that time things run, and report into a page. No test looks at a time.

use std::fs;

use crate::support::Folder;

#[test]
fn fill_in_their_places_of_a_page() {
    let (folder, names) = (Folder::new("experiments"), ["orbit", "ping-pong", "throughput", "scaling"]);
    let page = folder.0.join("page.md");
    fs::write(&page, names.map(|name| format!("kept\n<!-- {name} -->\nstale\n<!-- /{name} -->\n")).concat())
        .unwrap();
    folder.succeed("m23", &format!("experiments {} --quick --out . --page page.md", names.join(" ")));

    let text = fs::read_to_string(&page).unwrap();
    assert_eq!((text.matches("kept").count(), text.matches("\n| ---: |").count()), (4, 4), "{text}");
    assert!(!text.contains("stale") && !text.contains("NaN"), "{text}");
    // Each cell has one figure, and no text follows a table.
    for table in text.split("---: |\n").skip(1) {
        let rows = table.split_once("<!--").unwrap().0;
        assert!(rows.split('|').all(|cell| cell.split_whitespace().count() <= 1), "{rows}");
    }
    for view in ["whole, m23, 149 B", "density view, m23, 42 B", "force view, m23, 22 B"] {
        assert!(text.contains(view), "{text}");
    }
    assert_eq!(folder.names(), ["orbit.png", "page.md", "ping-pong.png", "throughput.png"]);

    folder.fail("m23", "experiments accuracy --out . --page page.md", &["lacks <!-- accuracy -->"]);
}
