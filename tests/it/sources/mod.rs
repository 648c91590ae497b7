//! Every kind of source, through the real binary and against real servers.

mod box_api;
mod conformance;
mod faults;
mod ftp;
mod hidden;
mod odd_ftp;
mod odd_sftp;
mod production;
mod proxy;
mod servers;
mod sftp;
mod site;

/// Makes each named `fn(Site)` a test for each kind of source in the brackets.
macro_rules! for_sources {
    (all: $($test:ident),+ $(,)?) => {
        crate::sources::for_sources!([Local, Sftp, ProSftp, Ftp, Ftps, ImplicitFtps, ProFtps, BoxApi]: $($test),+);
    };
    (remote: $($test:ident),+ $(,)?) => {
        crate::sources::for_sources!([Sftp, Ftp, Ftps, ImplicitFtps, BoxApi]: $($test),+);
    };
    ($kinds:tt: $($test:ident),+ $(,)?) => {
        $(crate::sources::for_sources!(@one $test $kinds);)+
    };
    (@one $test:ident [$($kind:ident),+]) => {
        mod $test {
            $(
                #[test]
                #[allow(non_snake_case)]
                fn $kind() {
                    use crate::sources::site::{Kind, Site};
                    super::$test(Site::new(Kind::$kind));
                }
            )+
        }
    };
}
use for_sources;
