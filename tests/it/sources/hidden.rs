//! A listing leaves out a file that was there last time, and does not say so.

use super::servers::{scripted_ftp, scripted_sftp};
use super::site::{Kind, Site};
use super::{odd_ftp, odd_sftp};
use crate::support::files::ASSIGNMENTS;

/// Once the file has really gone, it is absent.
fn fails_while_the_file_is_there(site: &Site) {
    site.fails("the server's listing is incomplete").says("user_role/");
    std::fs::remove_dir_all(site.in_drop(ASSIGNMENTS).parent().unwrap()).unwrap();
    site.loads_company();
}

#[test]
fn sftp_is_asked_for_a_hidden_file_or_one_in_a_hidden_folder() {
    for name in ["user_role.csv", "user_role"] {
        let site = Site::new(Kind::Local);
        let _honest = odd_sftp::serve(&site, scripted_sftp::Habit::BareStatus);
        site.loads_company();
        let _server = odd_sftp::serve(&site, scripted_sftp::Habit::Hides(name));
        fails_while_the_file_is_there(&site);
    }
}

#[test]
fn a_truncated_listing_is_noticed_in_any_language() {
    let site = Site::new(Kind::Local);
    let _honest = odd_ftp::serve(&site, scripted_ftp::Habit::AsksToWait);
    site.loads_company();
    let _server = odd_ftp::serve(&site, scripted_ftp::Habit::Truncates("226 Ausgabe gekürzt"));
    fails_while_the_file_is_there(&site);
}

#[test]
fn vsftpd_is_asked_with_whichever_command_it_allows() {
    for (hidden, denied) in [("user_role.csv", "SIZE"), ("user_role", "MDTM")] {
        let site = Site::new(Kind::Ftp);
        site.loads_company();
        site.vsftpd().configure(&format!("hide_file={hidden}\ncmds_denied={denied}"));
        fails_while_the_file_is_there(&site);
    }
}
