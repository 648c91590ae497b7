//! Finds the names and employee ids of erased people inside other text.
//!
//! A name counts in any order, case and spelling of accents. Many people share a name, or a part of
//! one, so each finding says whether it is certain.

mod known;
mod mentions;
mod text;

pub use known::Names;
pub use mentions::Row;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::UserId;

    const ERASED: UserId = UserId(7);

    fn names(name: &str, id: &str, others: &[&str]) -> Names {
        let mut names = Names::default();
        names.add_name(ERASED, name);
        names.add_id(ERASED, id);
        for other in others {
            names.add_other(other, ["other@example.com", "ZX900"]);
        }
        names
    }

    /// The text with `#` for each certain mention, and `?` for each doubtful one.
    fn marked(names: &Names, text: &str, own_name: &str, manager: Option<UserId>) -> String {
        let holder_of = |address: &str| (address == "zx@example.com").then_some(ERASED);
        let mentions = names.find(text, Row { own_name, manager, holder_of: &holder_of });
        let mut text = text.to_owned();
        for mention in mentions.into_iter().rev() {
            text.replace_range(mention.range, if mention.is_certain { "#" } else { "?" });
        }
        text
    }

    #[track_caller]
    fn check(names: &Names, cases: &[(&str, &str)]) {
        for (text, expected) in cases {
            assert_eq!(marked(names, text, "Bob", None), *expected, "{text}");
        }
    }

    #[test]
    fn a_name_is_found_in_any_order_case_and_spelling() {
        check(
            &names("Zoë Xylander", "ZX773", &[]),
            &[
                ("Xylander, Zoë", "#"),
                ("Zoë Xylander (ZX773)", "# (#)"),
                ("[zx773] XYLANDER ZOE", "[#] #"),
                ("ZX773-Zoe\u{308} Xylander", "#-#"),
                ("Ask Zoë M. Xylander's team; Bob", "Ask #'s team; Bob"),
                ("Z. Xylander <zx@example.com>", "# <zx@example.com>"),
                ("Mentor ZX773", "Mentor #"),
                ("Ms Xylander", "Ms ?"),
                ("zoe.xylander@home.example", "?"),
                ("Zoë; Xylanders, ZX7731, ZX773-B", "Zoë; Xylanders, ZX7731, ZX773-B"),
            ],
        );
        check(
            &names("O'Neil-Müller, Seán Paul", "E-77", &[]),
            &[("Sean Paul O'Neil-Mueller (e-77)", "# (#)"), ("Müller, Seán", "#")],
        );
        check(&names("王小明", "1", &[]), &[("王小明", "#")]);
    }

    #[test]
    fn a_similar_name_is_never_taken_for_theirs() {
        check(
            &names("Ann Lee", "77", &["Mary Ann Lee", "Ann Smith"]),
            &[
                ("Lee, Ann", "#"),
                ("Mary Ann Lee", "Mary Ann Lee"),
                ("Ann Leeds, Joann Lee", "Ann Leeds, Joann Lee"),
                ("Ann Lee-Jones", "?-Jones"),
                ("Mark Lee, Ann Smith", "Mark ? Smith"),
                ("Mark Lee, Ann Brown", "Mark ? Brown"),
                ("Ann Lee, room 77", "#, room 77"),
                ("77", "?"),
            ],
        );
    }

    #[test]
    fn a_part_of_a_name_is_doubtful() {
        check(
            &names("Robert Brown Jr.", "1", &[]),
            &[("Robert Brown Jr", "#"), ("Brown, Robert", "?"), ("Mr Brown", "Mr ?")],
        );
        check(
            &names("Maria Garcia Lopez", "ZX773", &["Juan Lopez"]),
            &[("Maria Garcia", "?"), ("Garcia Lopez", "?"), ("Maria Garcia (ZX773)", "# (#)")],
        );
        check(
            &names("Zoë Xylander", "1", &["Bob Xylander"]),
            &[
                ("Xylander, Z.", "?."),
                ("Xylander, B.", "Xylander, B."),
                ("Bob Z. Xylander", "Bob Z. Xylander"),
            ],
        );
    }

    #[test]
    fn another_address_id_or_initial_makes_a_name_doubtful() {
        check(
            &names("Chris Miller", "ZX773", &["Christine Miller"]),
            &[
                ("Chris Miller <other@example.com>", "? <other@example.com>"),
                ("ZX900 Chris Miller", "ZX900 ?"),
                ("Chris Miller (E-12)", "? (E-12)"),
                ("Chris Miller (Sales)", "# (Sales)"),
                ("other@example.com,Chris Miller", "other@example.com,#"),
            ],
        );
        check(
            &names("John A. Smith", "1", &[]),
            &[
                ("John B. Smith", "?"),
                ("Smith, John B.", "? B."),
                ("Smith, John A.", "#."),
                ("John Smith", "#"),
            ],
        );
    }

    #[test]
    fn a_shared_name_needs_an_id_an_address_or_the_manager() {
        let names = names("Zoë Xylander", "ZX773", &["Zoe Xylander"]);
        check(
            &names,
            &[
                ("Xylander, Zoë", "?"),
                ("Zoë Xylander <zx@example.com>", "# <zx@example.com>"),
                ("Zoë Xylander (ZX773); Zoë Xylander (ZX900)", "# (#); Zoë Xylander (ZX900)"),
                ("ZX900 Zoë Xylander, ZX773 Zoë Xylander", "ZX900 Zoë Xylander, # #"),
                ("Zoë Xylander (ZX773) Zoë Xylander (ZX900)", "# (#) ? (ZX900)"),
            ],
        );
        let in_row_of_report = |text, own_name| marked(&names, text, own_name, Some(ERASED));
        assert_eq!(in_row_of_report("Xylander, Zoë", "Bob"), "#");
        assert_eq!(in_row_of_report("Zoë Xylander (ZX900)", "Bob"), "Zoë Xylander (ZX900)");
        assert_eq!(in_row_of_report("Zoë Xylander", "Zoe Xylander"), "Zoë Xylander");
    }

    #[test]
    fn one_word_is_certain_only_as_the_whole_cell_of_a_report() {
        let names = names("Will", "3", &[]);
        assert_eq!(marked(&names, "will", "Bob", Some(ERASED)), "#");
        assert_eq!(marked(&names, "Will return", "Bob", Some(ERASED)), "? return");
        assert_eq!(marked(&names, "Will", "Bob", None), "?");
    }
}
